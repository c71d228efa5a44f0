"""Taking a participant through a study."""
