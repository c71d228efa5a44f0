"""A scripted newcomer, who has only a screen and hands. It knows nothing of the world, the logs or the server."""

import cmath
import math
import time
from contextlib import suppress
from typing import NamedTuple

from tests.game.tutorial.eyes import ZONE_RADIUS_M, Sight, bearing
from tests.game.tutorial.reading import CARDS, HINTS, STEPS, WORDINGS

USUAL_MISTAKES = ("wall", "wrong_side", "overshot")
PATIENCE_S, UNREADABLE_S, HINT_PATIENCE_LOOKS = 600, 60, 25
LONGEST_BURST_M, GLANCE_DEG = 7.0, 65
SHY_M, WIDE_BERTH_M = 10.0, 13.0
"""From how near a cow moves away, which the guided trial has shown, and how far off to walk round it."""


class Note(NamedTuple):
    """`kind` is "card", "step" or "hint" for words that appeared, and "mistake" for one that is about to be made."""

    time_s: float
    kind: str
    name: str


class TrialIsOverError(Exception):
    """The panel has gone."""


def unit(place):
    return place / abs(place)


class Novice:
    """Does what the words say, but for the `mistakes`. It stands still to read, if it is given a speed of reading.

    Attributes
    ----------
    notes
        What it read and which mistakes it made, in order.
    """

    def __init__(self, screen, hands, mistakes=USUAL_MISTAKES, words_per_s=math.inf):
        self.notes, self.picture = [], None
        self._screen, self._hands, self._to_make, self._words_per_s = screen, hands, list(mistakes), words_per_s
        self._began = self._read_at = time.monotonic()
        self._phrases, self._step = set(), None
        self._remembered = {}
        """Where the cow and the zone should be by now, from where they were last seen."""

    def take_the_tutorial(self):
        """From the first screen to the last."""
        while not self._read() & {"last_card", "last_page"}:
            if self._step:
                self._remembered = {}
                with suppress(TrialIsOverError):
                    self._see()
                    while True:
                        getattr(self, f"_{self._step}")()
            elif buttons := [name for name in CARDS if name in self._phrases]:
                self._hands.choose(buttons[0])
                self._wait_for_other_words()
            else:
                # Before the first step, the game may be compiling.
                has_played = any(note.kind == "step" for note in self.notes)
                assert not has_played or time.monotonic() < self._read_at + UNREADABLE_S, "it knows none of these words"
                time.sleep(0.2)

    # Seeing and moving

    def _note(self, kind, name):
        self.notes.append(Note(round(time.monotonic() - self._began, 1), kind, name))

    def _read(self):
        assert time.monotonic() < self._began + PATIENCE_S, "the novice never finished"
        before, (self.picture, self._phrases) = self._phrases, self._screen.look()
        self._read_at = time.monotonic() if self._phrases else self._read_at
        self._step = next((name for name in STEPS if name in self._phrases), None)
        if self._step:
            # The trial's title begins with the words of the menu's button.
            self._phrases -= set(CARDS)
        for kind, names in (("card", CARDS), ("step", STEPS), ("hint", HINTS)):
            for name in (name for name in names if name in self._phrases - before):
                is_new = name not in [note.name for note in self.notes]
                self._note(kind, name)
                time.sleep(len(WORDINGS[name][-1].split()) / self._words_per_s if is_new and kind != "card" else 0)
        return self._phrases

    def _wait_for_other_words(self):
        before = self._phrases
        for _ in range(5):
            time.sleep(0.2)
            if self._read() != before:
                return

    def _see(self):
        self._read()
        # A frame may be caught half drawn, so the panel has gone only if a second look says so too.
        if not self._step and not (self._read() and self._step):
            raise TrialIsOverError
        self._sight = Sight(self.picture)
        self._remembered |= {name: place for name in ("cow", "zone") if (place := getattr(self._sight, name))}

    def _stand(self, seconds=0.4):
        time.sleep(seconds)
        self._see()

    def _move(self, degrees=0.0, metres=0.0):
        """Turn, walk, and look again."""
        if abs(degrees) > self._hands.CLOSE_ENOUGH_DEG:
            self._hands.turn(degrees)
        else:
            degrees = 0
        if metres := min(metres, LONGEST_BURST_M):
            self._hands.walk(metres)
        turned = cmath.rect(1, -math.radians(degrees))
        self._remembered = {name: place * turned - metres for name, place in self._remembered.items()}
        self._see()

    def _go_to(self, place):
        """One burst of the way there."""
        self._move(bearing(place), abs(place))

    def _find(self, name):
        """Turn until the cow or the zone is in view. None if a whole turn does not show it."""
        for tried in range(8):
            if (place := getattr(self._sight, name)) and abs(bearing(place)) < 38:
                return place
            expected = place or self._remembered.get(name)
            if expected and abs(bearing(expected)) > 30 and (place or not tried):
                self._move(bearing(expected))
            else:
                self._move(GLANCE_DEG * (getattr(self._sight, f"side_of_the_{name}") or 1))
        return None

    def _survey(self):
        """Where the cow and the zone are. The cow is looked at last, as it moves."""
        for _ in range(2):
            if (self._sight.cow or self._find("cow")) and "zone" in self._remembered:
                break
            self._find("zone")
        else:
            # A post or the rim can hide it from one spot.
            self._move(GLANCE_DEG, 3)
            return self._survey()
        return self._remembered["cow"], self._remembered["zone"]

    # The steps

    def _well_done(self):
        self._stand(0.2)

    def _look(self):
        """One that is heading for the wall turns its back on the field."""
        for degrees in (45, 45, 45) if "wall" in self._to_make else (35, -70, 35):
            if self._step == "look":
                self._move(degrees)
        self._stand(0.3)

    def _walk(self):
        if "wall" in self._to_make:
            return self._walk_up_to_the_wall()
        return self._move(0, 4.5)

    def _find_zone(self):
        if zone := self._find("zone"):
            self._move(bearing(zone))
        self._stand()

    def _get_behind(self):
        if "wrong_side" in self._to_make:
            return self._push_from_the_wrong_side()
        side = 0
        for _ in range(6):
            dots = self._sight.dots
            if self._step != "get_behind":
                return None
            if dots and abs(dots[0]) < 6.5:
                return self._go_to([dot for dot in dots if abs(dot) < LONGEST_BURST_M + 1][-1])
            told = ("turn_right" in self._phrases) - ("turn_left" in self._phrases)
            side = side or told or (math.copysign(1, dots[0].imag) if dots else 1)
            self._move(GLANCE_DEG * side)
        # The last dot may be under its feet.
        return self._move(0, -2)

    def _push(self):
        cow, zone = self._survey()
        if self._step == "push":
            self._step_towards(cow, zone, max(abs(cow) - SHY_M, 0) + (1 if "gently" in self._phrases else 2))

    def _let_go(self):
        if "overshot" in self._to_make:
            return self._push_on_and_on()
        return self._stand(0.7)

    def _unaided(self):
        """What it was taught: get behind the cow, push it towards the zone, and let go early."""
        cow, zone = self._survey()
        behind, to_roll_m = unit(cow - zone), abs(cow - zone)
        round_deg = bearing(behind / -cow)
        if to_roll_m < ZONE_RADIUS_M:
            self._stand(1)
        elif abs(round_deg) > 25:
            self._go_round(cow, round_deg)
        elif not self._sight.zone:
            del self._remembered["zone"]
            self._move(bearing(cow))
        elif abs(cow) > WIDE_BERTH_M + 2 or abs(round_deg) > math.degrees(2.2 / to_roll_m):
            self._go_to(cow + behind * (SHY_M + 2))
            self._move(bearing(self._remembered["cow"]))
        else:
            depth_m = min(max(0.2 * to_roll_m, 1.2), 4)
            self._step_towards(cow, zone, abs(cow) - SHY_M + depth_m)
            self._watch_it_roll()

    def _step_towards(self, cow, zone, metres):
        """It leans towards the line from the zone through the cow."""
        lean = min(max(2 * bearing(cow / zone), -20), 20) if self._sight.zone else 0
        self._move(bearing(cow) + lean, metres)

    def _go_round(self, cow, degrees):
        """Along the tangent to a circle round the cow, and then along that circle."""
        tangent_deg = math.degrees(math.acos(min(WIDE_BERTH_M / abs(cow), 1)))
        arc_deg = math.copysign(min(abs(degrees), tangent_deg + 35), degrees)
        self._remembered["goal"] = cow - unit(cow) * cmath.rect(WIDE_BERTH_M, math.radians(arc_deg))
        self._go_to(self._remembered["goal"])
        # With the cow in view it can plan afresh. Without, it walks on from memory.
        while not self._sight.cow and abs(self._remembered["goal"]) > 1:
            self._go_to(self._remembered["goal"])

    def _watch_it_roll(self):
        """Until it has looked the same for a while."""
        place, since = self._remembered["cow"], time.monotonic()
        while time.monotonic() < since + 3.5:
            self._stand(0.8)
            if abs(self._remembered["cow"] - place) > 0.5:
                place, since = self._remembered["cow"], time.monotonic()

    # The mistakes

    def _begin(self, mistake):
        self._to_make.remove(mistake)
        self._note("mistake", mistake)

    def _stand_until_told(self, *hints):
        """It goes on after a while in any case, and the test then finds no hint."""
        for _ in range(HINT_PATIENCE_LOOKS):
            if self._phrases & set(hints):
                return
            self._stand(0.3)

    def _walk_up_to_the_wall(self):
        while self._sight.wall_m > 8:
            self._move(0, self._sight.wall_m - 6.5)
        self._begin("wall")
        while self._sight.wall_m > 3.5:
            self._move(0, self._sight.wall_m - 2.5)
        self._stand_until_told("wall")
        self._move(90)
        self._move(90)

    def _push_from_the_wrong_side(self):
        """It comes at the cow from the zone's side."""
        while True:
            cow, zone = self._survey()
            if abs(cow) < WIDE_BERTH_M + 2 and abs(bearing(cow / (cow - zone))) < 65:
                break
            towards_the_zone = unit(zone - cow)
            side = math.copysign(45, bearing(-cow / towards_the_zone))
            self._go_to(cow + towards_the_zone * cmath.rect(WIDE_BERTH_M, math.radians(side)))
        self._begin("wrong_side")
        while "wrong_side" not in self._phrases and abs(cow) > SHY_M - 0.5:
            self._move(bearing(cow), max(abs(cow) - SHY_M + 0.8, 1))
            cow = self._survey()[0]
        self._stand_until_told("wrong_side")
        self._move(0, -2)

    def _push_on_and_on(self):
        """Told to stop, it follows the cow right up to the zone."""
        self._begin("overshot")
        while not self._phrases & {"overshot", "missed"} and abs(zone := self._remembered["zone"]) > 7.5:
            cow = self._sight.cow or zone
            self._step_towards(cow, zone, min(max(abs(cow) - 5, 2), 4, abs(zone) - 6.5))
        self._stand_until_told("overshot", "missed")
        if "missed" in self._phrases:
            # A cow that never entered the zone did not overshoot it, so that mistake is still to be made.
            self._to_make.append("overshot")
