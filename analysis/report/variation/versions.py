"""What the report says of a study whose factors or levels were added, removed or renamed while it ran."""

from collections.abc import Iterator, Sequence

from analysis.design.analysed import StudyVersion
from analysis.design.contrasts import Contrast
from analysis.plots.headings import first_few, listed


def unshared_levels(versions: Sequence[StudyVersion]) -> str:
    """Sentences on the factors and levels that not all versions had. Empty if there are none."""
    parts = [
        f"version {number} had {listed(own)}"
        for number, version in enumerate(versions, 1)
        if (own := list(_not_in_all(version, versions)))
    ]
    return (
        "Factors and levels were matched by name, so a renamed one counted as a new one, and a contrast used only "
        f"the participants who had its levels. These were not in every version: {'; '.join(parts)}."
    ) * bool(parts)


def who_is_in(contrasts: Sequence[Contrast], versions: Sequence[StudyVersion]) -> Iterator[str]:
    """For the measures of one comparison, if the versions differ in their levels."""
    if not unshared_levels(versions):
        return
    names = {name for each in contrasts for _, name in _scored_in(each)}
    parts = []
    for number, version in enumerate(versions, 1):
        own = [name for name in version.participants if name in names]
        share = f"{len(own)} of {len(version.participants)}"
        parts.append(f"{share} from version {number} ({first_few(own)})" if own else f"nobody from version {number}")
    yield f"The study was changed while it ran. This comparison has {listed(parts)}."


def _scored_in(contrast: Contrast) -> set[tuple[str, str]]:
    first, second = (set(scores.index) for scores in contrast.people)
    return first & second if contrast.paired else first | second


def _not_in_all(version: StudyVersion, versions: Sequence[StudyVersion]) -> Iterator[str]:
    for name, levels in version.factors.items():
        with_it = [each.factors[name] for each in versions if name in each.factors]
        own = [level for level in levels if not all(level in others for others in with_it)]
        if own:
            yield f"the level{'s' if len(own) > 1 else ''} {listed(own)} of {name}"
        elif len(with_it) < len(versions):
            yield f"the factor {name}"
