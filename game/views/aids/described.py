"""The aids' measurements. The server sends them to the page, and so they need no pygame."""

from typing import Any

from game.views.aids.symbols import REACH, SYMBOLS

LAYOUT = {"radius": 0.042, "inset": 0.09, "animalRow": 0.39, "zoneRow": 0.59}
"""The pointers', as shares of the view's height. The rows leave the horizon free, and are clear of the minimap."""
BEHIND_DEG = 20.0
"""Within this angle of straight behind, a thing keeps the side that it had, so that its pointer does not flicker."""
REWOUND_S = 0.5
"""A scene this much earlier than the last belongs to another trial."""
HEIGHTS_M = {"cow": 1.2, "sheep": 0.95, "horse": 1.8}
"""How far above the ground each figure's mark stands."""
SIZES = {"radiusM": 0.16, "most": 0.03, "least": 0.015, "leastInFlock": 0.009, "fewAnimals": 5}
"""A mark's radius, and that radius's limits as shares of the view's height."""


def described() -> dict[str, Any]:
    """All that the page needs to draw the aids as the window does."""
    return {
        "symbols": SYMBOLS,
        "reach": REACH,
        "pointers": LAYOUT | {"behindDeg": BEHIND_DEG, "rewoundS": REWOUND_S},
        "marks": SIZES,
        "markHeightsM": HEIGHTS_M,
    }
