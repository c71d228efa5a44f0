"""Studies: the protocol, each participant's plan, and their folders."""
