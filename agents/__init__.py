"""How things move: the field, populations and model herders. No files, no window."""
