"""Exporting logs in forms that others can use."""
