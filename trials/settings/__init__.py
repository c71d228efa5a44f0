"""The settings of a trial: what each one is, and how the places that give them are combined."""
