"""The ways in which a trial can be shown. The menu imports this, so it imports nothing heavy."""

from typing import Literal, TypeAlias

View: TypeAlias = Literal["first-person", "top-down"]
Palette: TypeAlias = Literal["clear", "original"]
"""`clear` stands out to colour-blind people too. `original` has the paper's plain red zone."""
SLOWEST_MOUSE, FASTEST_MOUSE = 0.25, 4.0
"""The limits of a participant's own mouse speed, which multiplies the study's sensitivity."""
