"""The editor of trial sets: `model` is what is edited, `screen` draws it, and `editor` joins them."""
