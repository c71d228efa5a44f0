"""How commands print: JSON and tables on standard output, progress on standard error."""

import json
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeVar

from rich import box
from rich.console import Console
from rich.progress import track
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from analysis.batch.workers import Workers

Item = TypeVar("Item")


def print_json(document: object) -> None:
    """Print one JSON document, with null for a number that is not finite."""
    print(json.dumps(json.loads(json.dumps(document, default=str), parse_constant=lambda _: None), indent=2))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table. Cells are shown as they are, never read as markup."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(Text(heading), overflow="fold")
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    console = Console()
    (console if console.is_terminal else Console(width=240)).print(table)


def with_progress(items: Iterable[Item], description: str, total: int | None = None) -> Iterable[Item]:
    """Show a progress bar while the items are worked through, if someone is watching."""
    console = Console(stderr=True)
    return track(items, description, total, console=console, transient=True, disable=not console.is_terminal)


def workers(jobs: int | None, scheduler: str | None = None) -> "Workers":
    """Workers that show their progress."""
    from analysis.batch.workers import Workers

    return Workers(jobs, with_progress, scheduler)
