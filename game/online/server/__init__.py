"""The server, which holds the flow and the world. It imports no pygame."""
