"""Many jobs at once: workers and sweeps."""
