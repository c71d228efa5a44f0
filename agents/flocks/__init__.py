"""Four published models of sheep and horses, each as its paper has it and as the game plays it."""
