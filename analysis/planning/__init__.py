"""The analysis plan: checking it, applying it, the sample that it needs, and its registration."""
