"""What is run and what is kept: trial sets, the 50 Hz world, logs and file formats."""
