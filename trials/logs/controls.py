"""What a sidecar's `display` says of a person's controls: the devices that they used, and changes of the mouse."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from trials.logs.sidecar import Sidecar
from trials.views import FASTEST_MOUSE, SLOWEST_MOUSE

Device = Literal["keyboard", "mouse", "gamepad"]


@dataclass
class ControlNotes:
    """One person's, gathered during a trial."""

    devices: set[Device] = field(default_factory=set)
    mouse_changes: list[dict[str, float]] = field(default_factory=list)

    def note_mouse_change(self, time_s: float, speed: float, degrees_per_mouse_count: float) -> None:
        """Note the speed and the gain that apply from a trial time on."""
        change = {"time_s": time_s, "speed": speed, "degrees_per_mouse_count": degrees_per_mouse_count}
        self.mouse_changes.append(change)

    def for_display(self) -> dict[str, Any]:
        """The keys to add to `display`. An empty one is left out."""
        notes = {"devices": sorted(self.devices), "mouse_changes": list(self.mouse_changes)}
        return {name: value for name, value in notes.items() if value}


def devices_used(sidecar: Sidecar) -> dict[int, list[str]]:
    """By seat, from 0, for each person whose devices are logged."""
    found = {seat: _listed(display, "devices") for seat, display in _displays(sidecar).items()}
    return {seat: [str(device) for device in devices] for seat, devices in found.items() if devices}


def last_mouse_speed(sidecars: Iterable[Sidecar], participant: str) -> float:
    """The speed that someone last chose at a pause of these trials, or 1."""
    speeds = [
        change.get("speed")
        for sidecar in sidecars
        for seat, display in _displays(sidecar).items()
        if sidecar.seated[seat] == participant
        for change in _listed(display, "mouse_changes")
        if isinstance(change, dict)
    ]
    usable = [speed for speed in speeds if isinstance(speed, int | float) and SLOWEST_MOUSE <= speed <= FASTEST_MOUSE]
    return usable[-1] if usable else 1.0


def _displays(sidecar: Sidecar) -> dict[int, dict[str, Any]]:
    online = {person.seat - 1: person.client.display for person in sidecar.people if person.client}
    return online or dict.fromkeys(sidecar.person_seats, sidecar.display)


def _listed(display: dict[str, Any], name: str) -> list[Any]:
    """`display` is not checked when a sidecar is read, so it may hold anything."""
    return value if isinstance(value := display.get(name), list) else []
