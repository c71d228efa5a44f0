"""Cards of text and controls, of which every screen but a trial is made."""
