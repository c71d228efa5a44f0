"""The places that give settings, and the one record that they resolve to."""

from collections.abc import Collection, Sequence
from functools import reduce
from typing import Any, NamedTuple

from trials.files.validation import Place
from trials.settings.declaration import TrialSettings, by_key, merged

DEFAULT = "default"


class Layer(NamedTuple):
    """The settings that one place gives.

    Attributes
    ----------
    source
        The place in words, such as `set`, `block main` or `flag`.
    values
        Checked values, of only those settings that it gives.
    place
        Where its table stands in `study.toml`, if it does.
    """

    source: str
    values: dict[str, Any]
    place: Place = ()

    def only(self, names: Collection[str]) -> "Layer":
        """The same, without any other settings."""
        return self._replace(values={name: value for name, value in self.values.items() if name in names})


class ResolvedSettings(TrialSettings):
    """A value for every setting, and the layers that they came from, the weakest first."""

    layers: tuple[Layer, ...] = ()

    @staticmethod
    def of(layers: Sequence[Layer]) -> "ResolvedSettings":
        """The defaults, with each layer in turn laid over them."""
        values: dict[str, Any] = reduce(merged, (layer.values for layer in layers if layer.values), {})
        return _DEFAULTS.model_copy(update=values | {"layers": tuple(layers)})

    def layer_of(self, *key: str | int) -> Layer | None:
        """The layer that decides a setting, or a parameter such as `"parameters", "cows", "alpha"`, if any does."""
        return next((layer for layer in reversed(self.layers) if key in by_key(layer.values)), None)

    def origin_of_event(self, index: int) -> tuple[Layer, int]:
        """The layer that gives one of `events`, and the event's index in that layer's own list."""
        event = self.events[index]
        layer = next(layer for layer in reversed(self.layers) if event in layer.values.get("events", ()))
        return layer, layer.values["events"].index(event)

    def source_of(self, *key: str | int) -> str:
        """The same in words."""
        return layer.source if (layer := self.layer_of(*key)) else DEFAULT


_DEFAULTS = ResolvedSettings()
