"""The window, its colours and its type."""
