"""Anyone's tracks of animals: reading trackers' files, and finding the faults in them."""
