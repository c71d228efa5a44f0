"""Fitting the DPMP herder to paths."""
