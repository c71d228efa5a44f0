"""The record of a trial, ours or the original game's."""
