"""A picture of each step and each hint of the tutorial. No one run shows them all, so the scenes are posed."""

import cmath
import math
from functools import partial
from typing import NamedTuple

from game.play.coaching import CoachingPanel, with_the_way
from game.play.trial_loop import Rules, captions_of
from game.study.online_screenshots import Shots
from game.views.compositor import Compositor, Look
from game.views.scene import Scene
from trials.engine.setup import Setup
from trials.study.design.captions import coaching_of
from trials.tutorial.coach import Advice
from trials.tutorial.situation import Situation


class _Pose(NamedTuple):
    """Places are x + iy, in metres."""

    player: complex
    looks_at: complex
    cow: complex = 22


_START, _BEHIND = 14 - 26j, 34 - 0.5j
_GUIDED = (
    (Advice("look", 0.0), _Pose(_START, 35)),
    (Advice("look", 1.0), _Pose(_START, 22)),
    (Advice("walk", 0.0, "controls"), _Pose(_START, 22)),
    (Advice("walk", 0.5, "wall"), _Pose(14 - 42j, 16 - 45j)),
    (Advice("find_zone", 0.0, "turn_left"), _Pose(_START, 35)),
    (Advice("find_zone", 0.0, "turn_right"), _Pose(_START, -35 - 20j)),
    (Advice("get_behind"), _Pose(20 - 18j, 27)),
    (Advice("get_behind", hint="in_zone"), _Pose(-1, 22)),
    (Advice("get_behind", hint="wrong_side"), _Pose(14 - 2j, 22)),
    (Advice("push"), _Pose(_BEHIND, 0)),
    (Advice("let_go"), _Pose(26 - 0.5j, 0, 17)),
    (Advice("let_go", hint="stop"), _Pose(19 - 0.5j, 0, 12)),
    (Advice("get_behind", hint="overshot"), _Pose(9 - 2j, -6, -6)),
    (Advice("get_behind", hint="missed"), _Pose(12 + 7j, -3 + 3j, -3 + 7j)),
    (Advice("push", hint="gently"), _Pose(-19 + 1j, 0, -8)),
)


def tutorial_shots(compositor: Compositor, setup: Setup, look: Look, rules: Rules) -> Shots:
    """Those of one of its two trials."""
    start = setup.trial.herders[0], setup.trial.targets[0]
    player, cow = (complex(each.x, each.y) for each in start)
    for advice, pose in _GUIDED if rules.lesson == "guided" else [(Advice("unaided"), _Pose(player, cow / 2, cow))]:
        name = f"{advice.task} {advice.hint or ''}".replace("_", " ").strip()
        yield name, partial(_draw, compositor, setup, look, rules, advice, pose)


def _draw(compositor: Compositor, setup: Setup, look: Look, rules: Rules, advice: Advice, pose: _Pose) -> None:
    world, labels = setup.make_world(), compositor.window.labels
    world.herders[0], world.animals.positions[0] = ((place.real, place.imag) for place in (pose.player, pose.cow))
    world.headings_deg[0] = 90 - math.degrees(cmath.phase(pose.looks_at - pose.player))
    if advice.task == "get_behind":
        advice = advice._replace(way=tuple((dot.real, dot.imag) for dot in Situation.of(world).way_behind()))
    coaching = coaching_of(labels, advice, rules.shown)
    compositor.draw(with_the_way(Scene.of(world), coaching), look, captions_of(labels, world, rules))
    CoachingPanel(compositor.window).draw(coaching)
