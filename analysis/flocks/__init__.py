"""Measures and sweeps of the published flock models."""
