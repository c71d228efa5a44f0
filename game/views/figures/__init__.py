"""How each kind of body looks, as a list of simple solids. Both views draw from these."""

from game.views.figures.cow import COW
from game.views.figures.herder import HERDER
from game.views.figures.horse import CLEAR_HORSE, HORSE
from game.views.figures.parts import Figure
from game.views.figures.sheep import SHEEP
from game.views.scene import Bodies, Scene
from trials.views import Palette

_BY_APPEARANCE = {"cow": COW, "sheep": SHEEP, "horse": HORSE}


def figure_for(appearance: str, palette: Palette = "original") -> Figure:
    """The figure that a population asks for. One that asks for an unknown figure looks like cows."""
    if (appearance, palette) == ("horse", "clear"):
        return CLEAR_HORSE
    return _BY_APPEARANCE.get(appearance, COW)


def ghost_figures(scene: Scene) -> list[tuple[Figure, Bodies]]:
    """The bodies of a scene's other worlds, with their figures."""
    animal = figure_for(scene.appearance)
    return [pair for herders, animals in scene.ghosts for pair in ((HERDER, herders), (animal, animals))]
