"""What happens in a trial: its settings, its set-up and the 50 Hz world."""
