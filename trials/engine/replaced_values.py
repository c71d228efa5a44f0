"""A warning that a value which was chosen for a run, or swept, holds only until an event."""

import logging
from collections.abc import Collection, Iterable
from functools import cache

from trials.engine.settings import Settings
from trials.engine.setup import Setup
from trials.settings.declaration import TrialEvent, by_key


def warn_of_replaced_flags(setups: Iterable[Setup], settings: Settings) -> None:
    """Events that were given along with the flags are no surprise."""
    flagged = by_key(settings.layer.values)
    warn_of_replaced(
        setups, [*(".".join(map(str, key)) for key in flagged), *settings.overrides], settings.events or ()
    )


def warn_of_replaced(setups: Iterable[Setup], names: Collection[str], expected: Collection[TrialEvent] = ()) -> None:
    """`names` are those of settings, or of parameters: bare, as `herder.k_g`, or as `parameters.cows.alpha`."""
    for setup in setups:
        roles = {setup.population: "population"} | {seat.herder: "herder" for seat in setup.seats}
        for event in (each for each in setup.trial.settings.events or () if each not in expected):
            for key in by_key(event.changes()):
                name, spellings = str(key[-1]), {".".join(map(str, key))}
                if key[0] == "parameters":
                    role = roles.get(str(key[1]))
                    spellings = {*spellings, name, f"{role}.{name}"} if role else set()
                if not spellings.isdisjoint(names):
                    _warn_once(setup.set_name, name)


@cache
def _warn_once(set_name: str, name: str) -> None:
    logging.getLogger("herdlab").warning(
        "Warning: in the set %s an event changes %s, so the value that you gave holds only until then.", set_name, name
    )
