"""Which step of the tutorial a player is at. It only watches the world, so the trial's log verifies like any other."""

import math
from typing import Literal, NamedTuple, TypeAlias, get_args

from agents.field import DT
from trials.engine.world import World
from trials.logs.sidecar import Event
from trials.tutorial.lessons import Lesson
from trials.tutorial.mistakes import Hint, Mistakes
from trials.tutorial.situation import Situation, turn_between

Task: TypeAlias = Literal["look", "walk", "find_zone", "get_behind", "push", "let_go", "unaided"]
TASKS: tuple[Task, ...] = get_args(Task)
STEP_EVENT, HINT_EVENT = "tutorial_step", "tutorial_hint"

_LOOK_DEG, _WALK_M, _FACING_S = 120.0, 8.0, 0.8
"""What completes each of the first three steps."""
_FACING_DEG, _FAR_NORTH_M = 20.0, 20.0
_PRAISE_S, _PROMPT_S = 1.2, 0.2
_STEADY_S = 0.5
"""A step of the herding gives way to an earlier one only after so long, or the words would flicker."""
_NEAR_ENOUGH_M, _NUDGE_WITHIN_M = 6.0, 8.0
_LEAST_AIM_DEG, _LOST_AIM_DEG = 7.0, 15.0
_DEEP_ENOUGH = 1.0
"""How far into the zone, in radii, the cow must be bound to coast before the player is told to let go."""
_REACTION_S, _LONGEST_REACTION_S = 0.4, 1.2
"""How long a player who is told to stop walks on: our first guess, and the most that is put down to being slow."""


class Advice(NamedTuple):
    """What to tell the player now.

    Attributes
    ----------
    done
        How much of the step is, from 0 to 1. None for a step that has no measure.
    way
        The x and y of dots on the ground that lead behind the cow.
    is_far_north
        Whether the player or the cow is near the wall at +y, and nearer to it than the other is to the opposite wall.
    """

    task: Task
    done: float | None = None
    hint: Hint | None = None
    way: tuple[tuple[float, float], ...] = ()
    is_far_north: bool = False


class Coach:
    """Follows one player with one cow.

    Attributes
    ----------
    events
        Each step that began and each hint that appeared, for the log.
    """

    def __init__(self, lesson: Lesson) -> None:
        self.advice = Advice("look", 0.0) if lesson == "guided" else Advice("unaided")
        self.events = [Event(time_s=0, name=STEP_EVENT, value=self.advice.task)]
        self._mistakes = Mistakes()
        self._before: Situation | None = None
        self._done = self._waited_s = 0.0
        self._reaction_s, self._walked_on_s = _REACTION_S, 0.0

    def watch(self, world: World) -> None:
        """Take in a tick."""
        now, last = Situation.of(world), self.advice
        before, self._before = self._before or now, now
        task = self._next_task(now, before)
        if task != last.task:
            self._done = self._waited_s = 0.0
            if last.task == "let_go":
                # With one allowance for all, a slow player would overshoot every time, and a prompt one fall short.
                self._reaction_s, self._walked_on_s = min(self._walked_on_s, _LONGEST_REACTION_S), 0.0
            self.events.append(Event(time_s=world.time, name=STEP_EVENT, value=task))
        if task == "let_go" and now.approach_speed > 0:
            self._walked_on_s += DT
        way = now.way_behind() if task == "get_behind" else []
        hint = self._mistakes.hint(now, before, world.time, _to_look_at(task, now, way)) or self._warning(task, now)
        if hint and hint != last.hint:
            self.events.append(Event(time_s=world.time, name=HINT_EVENT, value=hint))
        done = math.floor(100 * min(self._done, 1.0)) / 100 if task in TASKS[:3] else None
        south, north = sorted((now.player.imag, now.cow.imag))
        dots = tuple((round(dot.real, 1), round(dot.imag, 1)) for dot in way)
        self.advice = Advice(task, done, hint, dots, north > _FAR_NORTH_M and north > -south)

    def _warning(self, task: Task, now: Situation) -> Hint | None:
        """Of an overshoot that can still be avoided."""
        # Someone who is watching the cow may not notice that the step's words have changed.
        # It stays between the taps of someone who walks in bursts.
        walks_on = self.advice.hint == "stop" or (now.approach_speed > 0 and self._walked_on_s > _PROMPT_S)
        if task == "let_go" and now.is_pushing and walks_on:
            return "stop"
        return "gently" if task == "push" and abs(now.cow) < now.physics.zone_radius + _NUDGE_WITHIN_M else None

    def _next_task(self, now: Situation, before: Situation) -> Task:
        task = self.advice.task
        if task in TASKS[:3] and abs(now.resting_point) < now.physics.zone_radius:
            # Whoever has sent the cow to the zone can look and walk, and needs the next words now.
            return "let_go"
        match task:
            case "look":
                self._done += abs(turn_between(before.facing, now.facing)) / _LOOK_DEG
            case "walk":
                self._done += abs(now.player - before.player) / _WALK_M
            case "find_zone":
                sees_it = abs(now.turn_to(0)) < _FACING_DEG or abs(now.player) < now.physics.zone_radius
                self._done += sees_it * DT / _FACING_S
            case "unaided":
                return task
            case _:
                wanted = _herding_task(task, now, self._reaction_s)
                self._waited_s = self._waited_s + DT if wanted != task else 0.0
                return wanted if TASKS.index(wanted) > TASKS.index(task) or self._waited_s > _STEADY_S else task
        self._waited_s += DT * (self._done >= 1)
        return TASKS[TASKS.index(task) + 1] if self._waited_s > _PRAISE_S else task


def _herding_task(task: Task, now: Situation, reaction_s: float) -> Task:
    """It follows from where the cow is going, so after any mistake the coach goes back as far as is needed."""
    radius = now.physics.zone_radius
    if now.cow_is_in_zone or abs(now.resting_point) < radius:
        return "let_go"
    if now.depth_if_let_go_m(reaction_s) > (0 if task == "let_go" else _DEEP_ENOUGH * radius):
        return "let_go"
    allowed_deg = max(math.degrees(math.asin(0.7 * radius / abs(now.resting_point))), _LEAST_AIM_DEG)
    if task != "get_behind":
        return "push" if now.aim_error_deg < allowed_deg + _LOST_AIM_DEG else "get_behind"
    is_near = now.gap_m < now.physics.influence_radius + _NEAR_ENOUGH_M
    has_arrived = abs(now.player - now.place_behind) < 1
    return "push" if (is_near and now.aim_error_deg < allowed_deg) or has_arrived else "get_behind"


def _to_look_at(task: Task, now: Situation, way: list[complex]) -> complex | None:
    match task:
        case "find_zone":
            return 0j
        case "get_behind":
            return way[min(2, len(way) - 1)]
        case "push":
            return now.cow
    return None
