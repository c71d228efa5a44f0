"""Editing a set without a window: changes as pure functions, their history, checks and files."""
