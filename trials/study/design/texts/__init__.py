"""A study's own texts: their Markdown, and the fonts that they are shown in."""
