"""Which of a table's columns hold the animal, the time and the position."""
