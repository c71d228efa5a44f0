"""What the logs mean: measures and figures."""
