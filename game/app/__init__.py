"""The ways into the game: the menu, free play and the checks."""
