"""What a person sees and presses. The only package that imports pygame."""

import os

# pygame greets on standard output, which must stay clean for --json.
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
