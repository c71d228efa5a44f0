"""Markers and the state of each tick, sent through Lab Streaming Layer (LSL)."""
