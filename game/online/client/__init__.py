"""Clients in Python: the game's window, and bots."""
