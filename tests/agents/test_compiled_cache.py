"""Compiled code is kept between runs, but not once anything in it has changed."""

import importlib
import sys
from pathlib import Path

from agents import compiled

HEAD = "from agents.compiled import compiled\n"
OUTER = f"{HEAD}import inner\n@compiled\ndef result():\n    return inner.part() + 1\n"


def test_a_change_in_another_file_is_noticed(monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("outer.py").write_text(OUTER)

    def fresh_start(constant, factor):
        Path("sizes.py").write_text(f"SIZE = {constant}\n")
        Path("inner.py").write_text(
            f"{HEAD}from sizes import SIZE\n@compiled\ndef part():\n    return {factor} * SIZE\n"
        )
        monkeypatch.setattr(compiled, "_STAMPS", {})
        importlib.invalidate_caches()
        result = importlib.import_module("outer").result
        found = result(), bool(result.stats.cache_hits)
        for name in ("outer", "inner", "sizes"):
            del sys.modules[name]
        return found

    starts = [fresh_start(*values) for values in ((1, 2), (1, 2), (1, 30), (50, 30))]
    assert starts == [(3, False), (3, True), (31, False), (1501, False)]
