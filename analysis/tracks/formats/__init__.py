"""Each kind of file that trackers and collars write."""
