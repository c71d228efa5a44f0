"""The tutorial: its two trials, and the coach that follows a player through them. Its words are a study's labels."""
