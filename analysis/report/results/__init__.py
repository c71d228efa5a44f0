"""The report's first screen, its main effects and interactions, and the script that repeats them in R."""
