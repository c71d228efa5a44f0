"""What every reproduction gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from matplotlib.figure import Figure


@dataclass(frozen=True)
class Reproduction:
    """Our figures beside a paper's.

    Attributes
    ----------
    values
        The result as plain data.
    headings, rows, notes
        The same for reading, with what does not reproduce.
    figures
        By name, each drawn when it is called.
    """

    values: dict[str, Any]
    headings: tuple[str, ...]
    rows: list[tuple[object, ...]]
    notes: list[str] = field(default_factory=list)
    figures: dict[str, Callable[[], Figure]] = field(default_factory=dict)
