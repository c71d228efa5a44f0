"""One participant at a time: their connection, who they are, their place in the study, and the steps they are shown."""
