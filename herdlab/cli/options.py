"""Arguments and flags that several commands share."""

import os
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Context, Option

DEFAULT_OUT = Path("herdlab-logs")


def _choose_monitor(context: Context, number: int | None) -> int | None:
    if number is not None:
        os.environ["HERDLAB_MONITOR"] = str(number)
        context.call_on_close(lambda: os.environ.pop("HERDLAB_MONITOR", None))
    return number


def _trust(context: Context, given: bool) -> bool:
    if given:
        from trials.code.trust import trusting

        context.with_resource(trusting())
    return given


Monitor = Annotated[
    int | None, Option(min=1, max=64, metavar="N", callback=_choose_monitor, help="The monitor to use, from 1.")
]
Trust = Annotated[bool, Option("--trust", callback=_trust, help="Run code that came with the data.")]
SetName = Annotated[str, Argument(metavar="SET", help="A built-in set's name, or a file.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document.")]
Out = Annotated[Path, Option(metavar="DIR", help="The folder for the logs.")]
View = Annotated[Literal["first-person", "top-down"] | None, Option(help="The view to start in.")]
Windowed = Annotated[bool, Option("--windowed", help="Use a window, not the full screen.")]
Herder = Annotated[
    str | None,
    Option(metavar="NAME", help="The model herder: a name, module:Class or a file.  [default: dpmp-sca]"),
]
Population = Annotated[str | None, Option(metavar="NAME", help="A population in place of the set's own.")]
Physics = Annotated[str | None, Option(metavar="PRESET", help="For cows: study (the default) or paper.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="When a trial times out.  [cows: 300]")]
Sight = Annotated[str | None, Option(metavar="METRES", help="How far one sees in fog, or none for no fog.")]
HerderSpeed = Annotated[float | None, Option(metavar="M/S", help="A herder's full speed.  [default: 5]")]
Seed = Annotated[int | None, Option(metavar="N", help="Everything random follows from it.  [default: 0]")]
ParameterFile = Annotated[Path | None, Option("--params", metavar="FILE", help="A TOML file of parameters.")]
Assignments = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="Set one parameter. May be repeated.")
]
Only = Annotated[list[int] | None, Option("--trial", metavar="ID", help="Run only this trial. May be repeated.")]
Logs = Annotated[list[Path], Argument(metavar="LOG...", help="Logs, ours or the original game's, or folders of them.")]
Against = Annotated[list[str] | None, Option(metavar="HERDER", help="A model to play the same start. May be repeated.")]
Jobs = Annotated[int | None, Option(min=1, max=1024, metavar="N", help="Processes to use.  [default: all cores]")]
Vary = Annotated[
    list[str] | None, Option(metavar="NAME=A,B,...", help="Try each of a parameter's values. May be repeated.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster, not on local cores.")]
