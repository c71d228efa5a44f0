"""Our fit to logs: the herder walks short stretches of each approach again, from where the player was."""
