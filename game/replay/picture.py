"""One frame of a replay: the field, the legend and the timeline. It needs no display."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter

import pygame

from game.display.style import ACCENT, ALARM, CARD, INK, MUTED, NIGHT, RAISED, Colour, seat_colour
from game.replay.track import Change, Track
from game.views.compositor import Captions, Compositor, Look
from game.views.scene import Aids
from game.views.top_down import TopDownView
from trials.logs.log import Log

Measure = Callable[[Sequence[Log]], list[str]]
"""Gives each of some logs a note for the legend. The game itself measures nothing."""
_LEGEND_WIDTH, _LEGEND_ROWS, _TIMELINE_HEIGHT, _TIMELINE_LANES = 360, 9, 44, 4
_LABELS_HEIGHT, _LABEL_SIZE, _LEAST_LABEL_WIDTH = 26, 13, 40


@dataclass
class Showing:
    """What a replay shows.

    Attributes
    ----------
    eyes
        Whose view it is, counting through every track's seats. None is the view from above.
    """

    time: float = 0.0
    eyes: int | None = None
    trails: bool = True


class Picture:
    """Draws some logs of one start together. The first is solid, and the others are ghosts."""

    def __init__(self, compositor: Compositor, logs: Sequence[Log], measure: Measure) -> None:
        self._compositor, self._window = compositor, compositor.window
        notes = measure(logs)
        self.tracks = [Track(log, seat_colour(index), notes[index]) for index, log in enumerate(logs)]
        self.seats = [(track, seat) for track in self.tracks for seat in range(len(track.log.sidecar.seats))]
        self.duration_s = max(*(track.duration_s for track in self.tracks), 0.02)
        px, (width, height) = self._window.px, self._window.size
        self.timeline = pygame.Rect(px(20), height - px(36 + _TIMELINE_HEIGHT), width - px(40), px(_TIMELINE_HEIGHT))
        field = pygame.Rect(px(20), px(40), width - px(_LEGEND_WIDTH + 60), self.timeline.top - px(52))
        self._has_changes = any(track.changes for track in self.tracks)
        field.height -= px(_LABELS_HEIGHT) if self._has_changes else 0
        self._top_down = TopDownView(field)

    def draw(self, showing: Showing, right: str = "", hints: str = "") -> None:
        """Draw the whole frame."""
        own, seat = self.seats[showing.eyes] if showing.eyes is not None else (self.tracks[0], 0)
        ghosts = tuple(track.ghost(showing.time) for track in self.tracks if track is not own)
        scene = replace(own.scene(showing.time), ghosts=ghosts)
        eyes = "" if showing.eyes is None else f"  ·  through the eyes of {own.name[:30]}"
        title = f"Trial {own.log.sidecar.trial.id}{eyes}"
        captions = Captions(title, f"{showing.time:.2f} s", right, hints)
        if showing.eyes is None:
            self._window.surface.fill(NIGHT)
            trails = [trail for track in self.tracks[::-1] for trail in track.trails(showing.time) if showing.trails]
            self._top_down.draw(self._window.surface, scene, own.seat, Aids(), trails, through_fog=True)
            self._compositor.write(captions)
        else:
            self._compositor.draw(scene, Look("first-person", Aids(intents=True), seat), captions)
        legend = self._draw_legend(with_key=showing.eyes is None)
        if past := [change for change in own.changes if change.time_s <= showing.time + 1e-6]:
            self._draw_latest([change for change in past if change.time_s == past[-1].time_s], legend)
        if own.changes:
            self._draw_labels(own.changes, showing.time)
        self._draw_timeline(showing.time)

    def _draw_legend(self, with_key: bool) -> pygame.Rect:
        window, px = self._window, self._window.px
        listed = self.tracks[: _LEGEND_ROWS if with_key else 3]
        footer = [f"and {len(self.tracks) - len(listed)} more"] * (len(listed) < len(self.tracks))
        if with_key:
            footer += ["Error: DTW distance from the first path"] * (len(self.tracks) > 1)
            footer += ["Timeline: bars are pushes, dots containments"]
            footer += ["Red marks are events"] if self._has_changes else []
        card = pygame.Rect(0, px(46), px(_LEGEND_WIDTH), px(20 + 54 * len(listed) + 20 * len(footer)))
        card.right = window.size[0] - px(20)
        pygame.draw.rect(window.surface, CARD, card, border_radius=px(12))
        window.surface.set_clip(card.inflate(-px(12), 0))
        for index, track in enumerate(listed):
            top, sidecar = card.y + px(12 + 54 * index), track.log.sidecar
            pygame.draw.aacircle(window.surface, track.colour, (card.x + px(22), top + px(12)), px(7))
            result = window.lettering(
                f"{track.duration_s:.1f} s" + f", {sidecar.outcome}" * (sidecar.outcome != "contained"), 15
            )
            room = pygame.Rect(0, 0, card.width - px(62) - result.width, px(30))
            window.surface.blit(window.lettering(track.name, 16, INK, True), (card.x + px(38), top), room)
            window.surface.blit(result, result.get_rect(topright=(card.right - px(16), top + px(1))))
            window.surface.blit(window.lettering(track.note, 14, MUTED), (card.x + px(38), top + px(24)))
        for index, line in enumerate(footer):
            window.surface.blit(
                window.lettering(line, 13, MUTED), (card.x + px(16), card.y + px(10 + 54 * len(listed) + 20 * index))
            )
        window.surface.set_clip(None)
        return card

    def _draw_latest(self, changes: Sequence[Change], legend: pygame.Rect) -> None:
        """The last events so far in full, below the legend, as their labels may be cut short."""
        window, px = self._window, self._window.px
        words = window.lettering("; ".join(change.words for change in changes), 14, wrap=legend.width - px(32))
        card = pygame.Rect(legend.x, legend.bottom + px(10), legend.width, words.height + px(46))
        card.height = min(card.height, self.timeline.top - px(_LABELS_HEIGHT + 10) - card.top)
        if card.height < px(50):
            return
        pygame.draw.rect(window.surface, CARD, card, border_radius=px(12))
        window.surface.set_clip(card.inflate(-px(12), -px(12)))
        title = window.lettering(f"Event at {changes[0].time_s:g} s", 14, ALARM, True)
        window.surface.blit(title, (card.x + px(16), card.y + px(10)))
        window.surface.blit(words, (card.x + px(16), card.y + px(32)))
        window.surface.set_clip(None)

    def _draw_labels(self, changes: Sequence[Change], time: float) -> None:
        """Above the timeline, each to the right of its mark, or else to the left. They are cut short to fit."""
        window, px, bar = self._window, self._window.px, self.timeline
        strip = pygame.Rect(bar.x, bar.y - px(_LABELS_HEIGHT), bar.width, px(_LABELS_HEIGHT + 12))
        pygame.draw.rect(window.surface, CARD, strip.inflate(px(16), px(4)), border_radius=px(8))
        together = [(at, "; ".join(each.words for each in own)) for at, own in groupby(changes, attrgetter("time_s"))]
        places, gap = [round(bar.x + at * bar.width / self.duration_s) for at, _ in together], px(6)
        free_from = bar.x
        for (at, words), x, following in zip(together, places, [*places[1:], bar.right + gap], strict=True):
            pygame.draw.rect(window.surface, ALARM, (x - px(1), strip.y + px(4), px(2), px(_LABELS_HEIGHT - 6)))
            right, left = following - x - 2 * gap, x - free_from - gap
            label = self._shortened(words, max(left, right), INK if at <= time + 1e-6 else MUTED)
            start = x + gap if label.width <= right else x - gap - label.width
            if max(left, right) >= px(_LEAST_LABEL_WIDTH):
                window.surface.blit(label, (start, strip.y + px(3)))
            free_from = max(x, start + label.width) + gap

    def _shortened(self, words: str, width: int, colour: Colour) -> pygame.Surface:
        label = self._window.lettering(words, _LABEL_SIZE, colour)
        while label.width > width and words:
            words = words[: min(len(words) * max(width, 0) // label.width, len(words) - 1)].rstrip()
            label = self._window.lettering(f"{words}…", _LABEL_SIZE, colour)
        return label

    def _draw_timeline(self, time: float) -> None:
        surface, px, bar = self._window.surface, self._window.px, self.timeline
        pygame.draw.rect(surface, CARD, bar.inflate(px(16), px(8)), border_radius=px(8))
        lanes, scale = self.tracks[:_TIMELINE_LANES], bar.width / self.duration_s
        thick = min(bar.height // len(lanes) - px(3), px(12))
        for index, track in enumerate(lanes):
            middle = bar.y + bar.height * (index + 0.5) / len(lanes)
            pygame.draw.rect(surface, RAISED, (bar.x, middle - thick / 2, track.duration_s * scale, thick))
            for start, stop in track.events.pushes.tolist():
                pygame.draw.rect(
                    surface,
                    track.colour,
                    (bar.x + start * scale, middle - thick / 2, max((stop - start) * scale, 1), thick),
                )
            for change in track.changes:
                mark = pygame.Rect(0, 0, px(3), thick + px(2 if len(lanes) > 2 else 8))
                mark.center = round(bar.x + change.time_s * scale), round(middle)
                pygame.draw.rect(surface, NIGHT, mark.inflate(px(2), 0))
                pygame.draw.rect(surface, ALARM, mark)
            for moment in track.events.containments.tolist():
                pygame.draw.aacircle(surface, NIGHT, (bar.x + moment * scale, middle), thick / 2 + 2)
                pygame.draw.aacircle(surface, INK, (bar.x + moment * scale, middle), thick / 2)
        pygame.draw.rect(surface, ACCENT, (bar.x + time * scale - px(1), bar.y - px(4), px(3), bar.height + px(8)))
