"""Questions, their types, and what counts as an answer."""
