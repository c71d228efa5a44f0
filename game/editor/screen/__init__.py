"""What the editor shows, and what the mouse does there."""
