"""Code that a file names as `module:Class`, and when it may run."""
