"""The software raycaster: compiled loops that write 0xRRGGBB pixels."""
