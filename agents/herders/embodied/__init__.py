"""Our model herder with a person's eyes, keys and sense of a partner."""
