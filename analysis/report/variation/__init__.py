"""The report's parts on what varied: judgements, staircases and events, and their methods."""
