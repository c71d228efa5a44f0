"""Main effects and interactions: which of them a design allows, their tests, and what speaks against each."""
