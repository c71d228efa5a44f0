"""The JSON Schema of `study.toml`, with which an editor completes and checks its keys."""
