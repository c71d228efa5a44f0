"""The replay viewer, and pictures and films of replays."""
