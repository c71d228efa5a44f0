"""What a study will be like, for the experimenter to check before anyone takes part."""
