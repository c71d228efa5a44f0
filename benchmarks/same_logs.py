"""Whether the built-in sets of a revision still give the same bytes: `python -m benchmarks.same_logs REV`."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

_HERE = Path(__file__).resolve().parent.parent
_NAMES = "import herdlab; print(*herdlab.built_in_names())"
_SIMULATE = "import sys, herdlab\nfor name in sys.argv[2:]: herdlab.simulate(name, out=sys.argv[1])"
_CLOCK = re.compile(rb'"started_at": "[^"]*"')


def main(revision: str) -> None:
    """Exits with an error that names the files which differ."""
    with tempfile.TemporaryDirectory() as scratch:
        other, logs = Path(scratch, "other"), [Path(scratch, "then"), Path(scratch, "now")]
        subprocess.run(["git", "clone", "-q", "--no-checkout", _HERE, other], check=True)
        subprocess.run(["git", "checkout", "-q", revision], cwd=other, check=True)
        sets = subprocess.check_output([sys.executable, "-c", _NAMES], cwd=other, text=True).split()
        runs = [
            subprocess.Popen([sys.executable, "-c", _SIMULATE, out, *sets], cwd=tree)
            for tree, out in zip((other, _HERE), logs, strict=True)
        ]
        if any([run.wait() for run in runs]):  # noqa: C419 - both must end
            sys.exit("A simulation failed.")
        names = sorted({path.name for folder in logs for path in folder.iterdir()})
        if different := [name for name in names if _content(logs[0] / name) != _content(logs[1] / name)]:
            sys.exit(f"{len(different)} of {len(names)} files differ: {', '.join(different)}")
        print(f"All {len(names)} files are the same, the start time aside.")


def _content(path: Path) -> bytes | None:
    return _CLOCK.sub(b"", path.read_bytes()) if path.exists() else None


if __name__ == "__main__":
    main(*sys.argv[1:])
