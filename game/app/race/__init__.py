"""What free play compares a trial with: a model herder's own try, which can be raced, and the player's best."""
