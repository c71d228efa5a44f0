"""Herdlab: a first-person herding game and a platform for human experiments.

Everything that a program may rely on is named here. Names load on first use, so the import is quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from herdlab import _siblings

_siblings.pin()

from trials.version import __version__ as __version__  # noqa: E402 - only after the pin

if TYPE_CHECKING:
    from herdlab._names import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name.startswith("_") and name != "__all__":
        raise AttributeError(f"module 'herdlab' has no attribute {name!r}")
    names = importlib.import_module("herdlab._names")
    if name != "__all__" and name not in names.__all__:
        raise AttributeError(f"module 'herdlab' has no attribute {name!r}")
    return getattr(names, name)


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]
