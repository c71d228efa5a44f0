"""What a study says: its protocol, its checks and each participant's plan."""
