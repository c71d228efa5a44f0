"""What a blind study adds, so that a trial with a model and one with a person are served alike."""
