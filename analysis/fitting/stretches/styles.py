"""The three ways of cutting and weighing stretches, one for each way in which a player may move."""

from typing import NamedTuple

from agents.field import DT

SIDEWAYS, COURSE, TURN_RATE, TRAVEL, MOUSE_RATE = range(5)
"""A stretch's starting state: metres to the right of the log, the steering's heading and its rate, and the direction of
travel and its rate. The last two differ from the steering's only where a mouse lags behind it."""


class Style(NamedTuple):
    """How the stretches are made.

    Attributes
    ----------
    ticks, stride, every
        A stretch's length, the time from one's start to the next's, and the time between comparisons, in ticks.
    fitted_states
        How many parts of its starting state are fitted. The others stay as the log suggests.
    trusted_share
        The stretches that fit worse than this share of them count for less and less.
    worth
        How many independent measurements a stretch counts as, against the prior.
    """

    ticks: int
    stride: int
    every: int
    fitted_states: int
    trusted_share: float
    worth: float

    @property
    def lags(self) -> bool:
        """Whether travel follows the steering through the embodied herder's mouse."""
        return self.fitted_states > TRAVEL

    @property
    def seconds(self) -> float:
        """A stretch's length."""
        return self.ticks * DT


FACING = Style(ticks=100, stride=50, every=5, fitted_states=3, trusted_share=0.3, worth=9.0)
"""For a player who walks the way that they face, as the published model does."""
TRIMMED = Style(ticks=75, stride=37, every=5, fitted_states=5, trusted_share=0.3, worth=6.0)
"""For one who holds the keys and steers with the mouse just as `dpmp-embodied` does."""
KEYED = Style(ticks=200, stride=50, every=10, fitted_states=0, trusted_share=0.7, worth=0.25)
"""For anyone else with keys. Their zigzags only cancel over seconds, and a fitted start would follow the zigzags."""
