"""What a participant's record says of each trial that is done: its levels, and how it was judged."""
