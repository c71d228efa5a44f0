"""The report's part on the plan's exclusion rules."""

from analysis.planning.findings import Findings
from analysis.planning.rules import RULES
from analysis.plots.headings import counted, first_few
from analysis.report.writing import Section


def exclusion_section(findings: Findings) -> list[Section]:
    """Nothing, if the plan has none."""
    screening = findings.screening
    if not (limits := screening.rules.given()):
        return []
    counts, began = screening.counts(), len(screening.everyone.scored)
    text = (
        f"The plan's rules excluded {len(screening.reasons)} of the {counted(began, 'participant')} who finished "
        "a block. Each rule goes by a person's trials that count, taken together, and one person can meet several. "
        "tables/exclusions.csv has everyone's values."
    )
    notes = [
        f"The rule against {RULES[key].at(limit)} could not be checked for {counted(len(names), 'participant')}, whose "
        f"logs lack that value. It does not exclude them{'' if len(names) == began else f': {first_few(names)}'}."
        for key, limit in limits.items()
        if (names := screening.unchecked(key))
    ]
    shown = counts[["reason", "excluded"]]
    shown.attrs = {"headings": {"reason": "Excluded for", "excluded": "Participants"}}
    tables = {"exclusions": screening.table(), "exclusion_counts": counts}
    return [Section("Exclusion rules", text, notes, tables, {"exclusion_counts": shown}, minor=True)]
