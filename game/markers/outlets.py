"""The two LSL outlets of a sitting. No other module imports pylsl."""

import time
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from agents.compiled import Floats
from agents.errors import HerdlabError
from agents.field import TICKS_PER_SECOND
from game.markers.channels import Channels
from trials.version import __version__

MARKER_STREAM, STATE_STREAM = "Herdlab markers", "Herdlab state"
FORMAT, VERSION = "herdlab-lsl", 1
_STATE_KEPT_S = 60
"""For a recorder that has stalled. LSL's usual six minutes of a large flock would fill the memory."""
_LAST_SAMPLES_S = 0.5
"""LSL sends on threads of its own, and drops what they have not sent when an outlet closes."""


def load_pylsl() -> ModuleType:
    """The library, or an error that says how to get it. This opens no stream."""
    try:
        import pylsl
    except ImportError:
        raise HerdlabError(
            '`markers = "lsl"` needs the extra `lsl`: pip install ".[lsl]" in Herdlab\'s folder'
        ) from None
    except (RuntimeError, OSError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise HerdlabError(
            f'`markers = "lsl"` needs the library liblsl, which pylsl could not load: {cause} '
            "Try `pip install --upgrade pylsl`, or set PYLSL_LIB to the library's file"
        ) from None
    library: ModuleType = pylsl
    return library


class Outlets:
    """Recorders can find the streams from now until `close`.

    Parameters
    ----------
    source
        Names this participant's streams. A recorder that lost them takes up new ones of the same source.
    about
        Facts for both streams' descriptions.
    """

    def __init__(self, source: str, about: Mapping[str, str], channels: Channels) -> None:
        self.channels, self._pylsl, self._about = channels, load_pylsl(), about
        try:
            markers = self._info(MARKER_STREAM, "Markers", {"marker": "none"}, 0, "string", f"{source}/markers")
            state = self._info(STATE_STREAM, "Misc", channels.units(), TICKS_PER_SECOND, "double64", f"{source}/state")
            # Otherwise readers space the samples evenly, across pauses and the screens between trials.
            state.desc().append_child("synchronization").append_child_value("can_drop_samples", "true")
            self._outlets = {
                MARKER_STREAM: self._pylsl.StreamOutlet(markers),
                STATE_STREAM: self._pylsl.StreamOutlet(state, max_buffered=_STATE_KEPT_S),
            }
        except RuntimeError as error:
            raise HerdlabError(
                f"LSL could not open its streams ({error}); check this computer's network, firewall and lsl_api.cfg"
            ) from None

    def clock(self) -> float:
        """LSL's own, in seconds."""
        return float(self._pylsl.local_clock())

    def is_heard(self, stream: str) -> bool:
        """Whether any program is taking a stream's samples."""
        return bool(self._outlets[stream].have_consumers())

    def push(self, sample: str | Floats, stamp: float) -> None:
        """Send a marker or a state. It never waits for a recorder."""
        if isinstance(sample, str):
            self._outlets[MARKER_STREAM].push_sample([sample], stamp)
        else:
            self._outlets[STATE_STREAM].push_chunk(sample[None], stamp)

    def close(self) -> None:
        """End both streams, once their last samples have had time to leave."""
        if any(map(self.is_heard, self._outlets)):
            time.sleep(_LAST_SAMPLES_S)
        self._outlets.clear()

    def _info(self, name: str, kind: str, units: Mapping[str, str], rate: int, form: str, source_id: str) -> Any:
        info = self._pylsl.StreamInfo(name, kind, len(units), rate, form, source_id)
        channels = info.desc().append_child("channels")
        for label, unit in units.items():
            channels.append_child("channel").append_child_value("label", label).append_child_value("unit", unit)
        own = info.desc().append_child("herdlab")
        for key, value in {
            "format": FORMAT,
            "version": VERSION,
            "software_version": __version__,
            **self._about,
        }.items():
            own.append_child_value(key, str(value))
        return info
