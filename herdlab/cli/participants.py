"""The commands for the people in a study: payments and erase."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from herdlab.cli import options as flag
from herdlab.cli.output import print_json, print_table

if TYPE_CHECKING:
    from herdlab.participants import Erasure

app = typer.Typer(rich_markup_mode=None)
Study = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's folder.")]
_SHOWN = 8


@app.command()
def payments(
    study: Study,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write payments.csv and bonuses.csv here.")] = None,
    as_json: flag.AsJson = False,
) -> None:
    """List each person's ending, time and bonus, by the recruiter's ID."""
    import herdlab.participants as participants

    found = participants.payments(study, out)
    if as_json:
        print_json(asdict(found))
        return
    if found.participants:
        headings = ("Recruiter's ID", "Ending", "Codes", "Minutes at work", "Minutes waiting", "Idle", "Bonus")
        rows = (
            (
                each.recruit_id,
                each.ending,
                " ".join(dict.fromkeys([*each.codes_shown.split(), *filter(None, [each.code])])),
                _shown(each.minutes_at_work, ".1f"),
                _shown(each.minutes_waiting, ".1f"),
                _shown(each.idle_share, ".0%"),
                _shown(each.bonus, ".2f"),
            )
            for each in found.participants
        )
        print_table(headings, rows)
    else:
        print("Nobody has begun this study.")
    for note in found.notes:
        print(f"Note: {note}")
    if found.bonus_lines:
        currency = f" ({found.currency})" if found.currency else ""
        print(f"\nBonuses that are due, {found.total_bonus:.2f}{currency} in all:", *found.bonus_lines, sep="\n")
    if found.files:
        print(f"\nWrote {' and '.join(map(str, found.files))}. They hold the recruiter's IDs, so do not share them.")


@app.command()
def erase(
    study: Study,
    participant: Annotated[str, typer.Argument(metavar="ID", help="Their own ID, or the recruiter's.")],
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
    as_json: flag.AsJson = False,
) -> None:
    """Delete all that a study holds of one person, for good."""
    import herdlab.participants as participants

    def confirm(erasure: "Erasure") -> bool:
        print(*_what_will_go(erasure), sep="\n", file=sys.stderr if as_json else sys.stdout, flush=True)
        if not yes:
            print("This cannot be undone. Erase them? [y/N] ", end="", file=sys.stderr, flush=True)
        return yes or sys.stdin.readline().strip().lower() in ("y", "yes")

    done = participants.erase(study, participant, confirm=confirm)
    if as_json:
        print_json({"erased": True} | (asdict(done) if done else {}))
    elif done is None:
        print("They were erased before. Nothing is left to do.")
    else:
        print("Erased. Backups and exports outside the study's folder are yours to delete.")
    if done and done.still_named_in:
        print(
            "Warning: these files of your own may still name them:",
            *_listed(done.still_named_in),
            sep="\n",
            file=sys.stderr,
        )


def _what_will_go(erasure: "Erasure") -> list[str]:
    known_as = f", whom the recruiter knows as {erasure.recruit_id}" if erasure.recruit_id else ""
    lines = [f"To be erased: {erasure.participant}{known_as}."]
    for heading, paths in (
        ("Their folders are deleted:", erasure.folders),
        ("Their logs in other folders are deleted:", erasure.shared_logs),
        ("Reports and exports with their data are deleted, and can be made again:", erasure.results),
        ("Their rows or keys are taken out of:", erasure.edited),
    ):
        lines += [heading, *_listed(paths)] if paths else []
    if erasure.partners:
        lines.append(
            f"{', '.join(erasure.partners)} played with them. What they finished still counts, but the shared logs go."
        )
    if erasure.watchers:
        lines.append(
            f"{len(erasure.watchers)} other(s) had recordings of them to watch. "
            "Their answers stay, without the files' names."
        )
    if payment := erasure.payment:
        bonus = f", with a bonus of {payment.bonus:.2f}" if payment.bonus else ""
        lines.append(f"They also leave the list of payments, so note their state: {payment.ending}{bonus}.")
    return lines


def _listed(paths: list[Path]) -> list[str]:
    more = [f"  and {len(paths) - _SHOWN} more files"] if len(paths) > _SHOWN else []
    return [f"  {path}" for path in paths[:_SHOWN]] + more


def _shown(figure: float | None, form: str) -> str:
    return "" if figure is None else format(figure, form)
