"""Logs as data: digested, grouped, and compared with models."""
