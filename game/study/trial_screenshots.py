"""The pictures of a trial or a recording, for `herdlab screens`. Models play in the participant's place."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from agents.catalogue import DEFAULT_HERDER
from agents.field import bearing, wrap
from game.loading.loader import Loader
from game.play.clip_loop import anonymous
from game.play.result import field_behind
from game.play.trial_loop import Played, captions_of, look_of
from game.study.online_screenshots import Shots
from game.study.screens import StudyScreens
from game.study.tutorial_screenshots import tutorial_shots
from game.study.watching import cued, frames_of
from game.views.compositor import Compositor
from game.views.scene import Scene
from trials.runs.rerun import model_seat, with_seats
from trials.runs.run import TrialRun
from trials.settings.declaration import Presentation
from trials.study.design.loading import Study
from trials.study.design.plan import PlannedTrial, with_staircase_value
from trials.study.steps import Playing, Watching

_SHOWN_BY_S = 15.0


class TrialTour:
    """One trial stands for all in its block that look alike."""

    def __init__(self, study: Study, loader: Loader, screens: StudyScreens) -> None:
        self._study, self._loader, self._window, self._screens = study, loader, loader.window, screens
        self._compositor = Compositor(loader.window)

    def shots(self, step: Playing | Watching, seen: set[object]) -> Shots:
        """Those of a step, and of its staircase's ends, unless `seen` has their looks."""
        for value, trial in _at_each_end(step.trial):
            if (looks := _looks(trial)) not in seen:
                seen.add(looks)
                self._loader.palette, own = trial.presentation.palette, replace(step, trial=trial)
                levels = " ".join([*(() if trial.clip else trial.factors.values()), value])
                yield f"{trial.block} ready {levels}", partial(self._screens.ready, own)
                for name, show in self._clip(own) if isinstance(own, Watching) else self._trial(own):
                    yield f"{trial.block} {name} {levels}", show

    def draw_start(self, step: Playing) -> None:
        """A group's trial before its clock starts."""
        (look, rules), world = self._screens.shown_as(step), _played_by_models(step).world
        labels = self._window.labels.with_stand_ins()
        captions = captions_of(labels, world, rules)._replace(middle=labels.get_ready, hints=labels.menu_hint)
        self._compositor.draw(Scene.of(world), look, captions)

    def _clip(self, step: Watching) -> Shots:
        look, rules = self._screens.watched_as(step)
        frames = frames_of(cued(step.trial, self._study.origin), self._window.labels, rules)
        scene, captions = first = next(frames)
        for frame in frames:
            if frame[0].time - first[0].time > _SHOWN_BY_S:
                break
            if _faces_the_zone(frame[0], look.seat):
                scene, captions = frame
        yield "recording", partial(self._compositor.draw, anonymous(scene, look.seat), look, captions)

    def _trial(self, step: Playing) -> Shots:
        (look, rules), run = self._screens.shown_as(step), _played_by_models(step)
        scenes = [scene := Scene.of(run.world)]
        shown, captions = scene, captions_of(self._window.labels, run.world, rules)
        while not run.over:
            run.tick()
            scene = Scene.of(run.world, scene)
            scenes += [scene] * (run.world.tick % 5 == 0)
            if shown.time < _SHOWN_BY_S and _faces_the_zone(scene, look.seat) and run.world.influenced.any():
                shown, captions = scene, captions_of(self._window.labels, run.world, rules)
        if step.trial.is_with_the_group:
            captions = captions._replace(hints=self._window.labels.with_stand_ins().menu_hint)
        if step.trial.lesson:
            yield from tutorial_shots(self._compositor, step.trial.setup, look, rules)
        else:
            # The same moment each time, as a model may be done before an event comes.
            for number, (presentation, sight_m, radius) in enumerate(_stages(step.trial)):
                field = shown.field.model_copy(update={"sight_m": sight_m})
                staged = replace(shown, field=field, influence_radius=radius or shown.influence_radius)
                name = f"trial after change {number}" if number else "trial"
                yield name, partial(self._compositor.draw, staged, look_of(presentation, look.seat), captions)
        paths = (np.array([getattr(each, kind).positions for each in scenes]) for kind in ("herders", "animals"))
        last_look = look_of(step.trial.setup.shown_at(run.world.tick, rules.shown), look.seat)
        played = Played(run.result, look.coloured(scene), next(paths), next(paths), look, last_look)
        behind = None if self._study.protocol.conventions.plain_results else field_behind(self._compositor, played)
        if step.trial.presentation.feedback != "none":
            yield "result", partial(self._screens.result, step.trial.presentation, played, behind)


def _played_by_models(step: Playing) -> TrialRun:
    setup = step.trial.setup
    own = model_seat(setup, DEFAULT_HERDER)
    return TrialRun(with_seats(setup, [own if n in setup.person_seats else seat for n, seat in enumerate(setup.seats)]))


def _at_each_end(trial: PlannedTrial) -> Iterator[tuple[str, PlannedTrial]]:
    """A trial, and the same at its staircase's limits, with words for its value."""
    yield "", trial
    if staircase := trial.staircase:
        for value in (staircase.min, staircase.max):
            if value is not None:
                yield f"at {value:g}", with_staircase_value(trial, value)


def _stages(trial: PlannedTrial) -> list[tuple[Presentation, float | None, float | None]]:
    """How it looks at first, and after each event that can be seen: its settings, its fog and its ring's radius."""
    setup, stages = trial.setup, []
    for tick in sorted({0, *(event.tick for event in setup.scheduled_events)}):
        shown = setup.shown_at(tick, trial.presentation).model_copy(update={"sensitivity": 1.0})
        radius = float(setup.population_parameters_at(tick)["influence_radius"]) if shown.influence_ring else None
        stages.append((shown, setup.field_at(tick).sight_m, radius))
    return list(dict.fromkeys(stages))


def _looks(trial: PlannedTrial) -> tuple[object, ...]:
    setup = trial.setup
    if trial.clip:
        return trial.block, trial.presentation, setup.population, setup.field.sight_m
    looks: tuple[object, ...] = trial.block, trial.lesson, setup.population, *_stages(trial)
    if trial.factors or trial.staircase:
        # What a level may change. Where no factor does, a block's first trial stands for its other starts.
        looks += (
            len(setup.trial.targets),
            len(setup.seats),
            setup.time_limit_s,
            setup.population_parameters["zone_radius"],
        )
    return looks


def _faces_the_zone(scene: Scene, seat: int) -> bool:
    return abs(wrap(bearing(*-scene.herders.positions[seat]) - scene.herders.headings[seat])) < 0.4
