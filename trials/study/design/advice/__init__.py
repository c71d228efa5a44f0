"""What an experimenter is told about a study that is valid, but may not do what they mean."""
