"""Aids that are drawn flat over a view: pointers at its edges, and the mark on a herded animal."""
