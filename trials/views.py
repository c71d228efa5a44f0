"""The two views that a trial can be shown in."""

from typing import Literal, TypeAlias

View: TypeAlias = Literal["first-person", "top-down"]
