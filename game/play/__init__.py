"""One trial in the window, with the screens before and after it."""
