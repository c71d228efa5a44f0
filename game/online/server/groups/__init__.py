"""People who start their trials together: the lobby, the waits, and who sits where."""
