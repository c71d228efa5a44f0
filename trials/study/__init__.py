"""A study in progress: each participant's flow and folder."""
