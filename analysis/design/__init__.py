"""The experimenter's own question: who was in which cell, their scores, and the contrasts between cells."""
