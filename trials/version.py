"""The software version, which is saved with every log."""

__version__ = "0.1.0"
