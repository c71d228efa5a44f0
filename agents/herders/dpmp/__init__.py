"""The herder of bin Kamruddin et al. (2024), and our additions to it."""
