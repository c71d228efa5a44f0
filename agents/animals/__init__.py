"""The populations: cows, and four flocks."""
