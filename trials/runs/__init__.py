"""Running trials and logs: the engine and the logs together."""
