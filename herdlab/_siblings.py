"""Keeps Herdlab's own packages from being hidden by users' files.

Their names are common ones. A script called `analysis.py` would otherwise be imported in place of ours.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_PACKAGES = ("agents", "analysis", "game", "trials")
_HOME = str(Path(__file__).resolve().parent.parent)


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [_HOME]) if name in _PACKAGES else None


def pin() -> None:
    """Find the four packages beside this one, before looking anywhere else."""
    sys.meta_path.insert(0, _Finder)
