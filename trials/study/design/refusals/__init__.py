"""Designs that are refused before anyone is run, for their factors, events, staircases, recordings or blinding."""
