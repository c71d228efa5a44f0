"""The studies that `herdlab init` writes."""
