"""The ways in which a trial can be shown."""

from typing import Literal, TypeAlias

View: TypeAlias = Literal["first-person", "top-down"]
Palette: TypeAlias = Literal["clear", "original"]
"""`clear` stands out to colour-blind people too. `original` has the paper's plain red zone."""
