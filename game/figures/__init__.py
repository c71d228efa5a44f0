"""How each kind of body looks, as a list of simple solids. Both views draw from these."""

from game.figures.cow import COW
from game.figures.parts import Figure

_BY_APPEARANCE = {"cow": COW}


def figure_for(appearance: str) -> Figure:
    """The figure that a population asks for. One that asks for an unknown figure looks like cows."""
    return _BY_APPEARANCE.get(appearance, COW)
