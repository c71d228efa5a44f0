"""The model herders, and how they choose and share their targets."""
