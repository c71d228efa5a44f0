"""What the names of column pairs stand for: animals, as in `dog_x`, keypoints, as in `head_x`, or both."""

import re
from collections import defaultdict

from analysis.tracks.columns.cells import Cells, words_of
from analysis.tracks.columns.positions import Pair
from analysis.tracks.options import TrackOptions

_MIDDLE = re.compile(r"cent(?:re|er|roid)(?:point)?|body(?:cent(?:re|er))?")
_BODY_PART = re.compile(
    r"(?:left|right|mid|front|hind|fore|rear|upper|lower|[lr])?"
    r"(?:head|nose|snout|muzzle|mouth|eye|ear|horn|poll|neck|shoulder|withers|thorax|chest|torso|trunk|spine|back|abdomen"
    r"|belly|flank|lateral|hip|rump|croup|tail|leg|knee|hock|elbow|wrist|ankle|paw|hoof|foot|wing|beak|midline)"
    rf"(?:base|tip|end|top|left|right|[lr])?|{_MIDDLE.pattern}"
)
_OF_A_PART = re.compile(r"left|right|mid|middle|front|hind|fore|rear|upper|lower|base|tip|end|top|of|point|[lr]")
_SAYS_NOTHING = re.compile(
    r"pos|position|coord|coords|coordinate|loc|location|point|utm|gps|world|image|px|pix|pixel|pixels|mm|cm|meters?|metres?"
    r"|raw|smooth|smoothed|filtered|corrected|interpolated|real|scaled"
)
_SPECIES = re.compile(
    r"(?i)dog|sheep|ewe|ram|lamb|cow|calf|bull|goat|horse|mare|stallion|foal|herder|shepherd|target|animal"
)


def animal_and_keypoint(name: str) -> tuple[str, str]:
    """`dog_tail_base` is the dog's `tail_base`. Either may be empty."""
    pieces = list(re.finditer(r"[^\W\d_]+|\d+", spaced := re.sub(r"(?<=[a-z])(?=[A-Z])", "\0", name)))
    at = [index for index, piece in enumerate(pieces) if _BODY_PART.fullmatch(piece[0].lower())]
    if not at:
        return name, ""
    first, last = at[0], at[-1]
    while first > 0 and _OF_A_PART.fullmatch(pieces[first - 1][0].lower()):
        first -= 1
    while last + 1 < len(pieces) and _OF_A_PART.fullmatch(pieces[last + 1][0].lower()):
        last += 1
    start, stop = pieces[first].start(), pieces[last].end()
    animal = spaced[:start].rstrip("\0_.:- ") + spaced[stop:]
    animal = "" if all(map(_SAYS_NOTHING.fullmatch, words_of(animal))) else animal
    return animal.replace("\0", "").strip("_.:- "), spaced[start:stop].replace("\0", "")


def is_an_animal(name: str) -> bool:
    """Whether a name has a word such as dog or ewe."""
    return any(map(_SPECIES.fullmatch, words_of(name)))


def meanings(cells: Cells, pairs: list[Pair], options: TrackOptions, has_id_column: bool) -> list[tuple[str, str]]:
    """Each pair's animal and keypoint. With no animal, the ID column or the file's name gives it."""
    names = [pair.name for pair in pairs]
    as_animals, as_keypoints = [(name, "") for name in names], [("", name) for name in names]
    if names == [""] or options.column_pairs == "animals":
        return as_animals
    if any(re.fullmatch(r"inst\d+\.track", name) for name in cells.names):
        raise cells.header_error(None, "its columns follow SLEAP's instances, not its tracks; export the analysis CSV")
    is_sleap = "frameidx" in cells.keys and "track" in cells.keys and cells.names[pairs[0].x].endswith(".x")
    if options.column_pairs == "keypoints" or options.id_column not in (None, "none") or is_sleap:
        return as_keypoints
    bare = [" ".join(word for word in words_of(name) if not _SAYS_NOTHING.fullmatch(word)) for name in names]
    plain = {name for name, words in zip(names, bare, strict=True) if words != " ".join(words_of(name))}
    if plain and len(names) > 1 and (len(set(bare)) < len(bare) or "" in bare):
        listed = cells.listed([pair.x for pair in pairs], "or")
        raise cells.header_error(None, f"{listed} could be the position; choose with --x-column and --y-column")
    if len(names) == 1 and (not bare[0] or (has_id_column and not is_an_animal(names[0]))):
        return [("", "")]
    if found := _by_their_words(names, has_id_column):
        return found
    if options.keypoint and options.keypoint.casefold() in map(str.casefold, names):
        return as_keypoints
    raise cells.header_error(
        None,
        f"{', '.join(names[:8])} could be animals, or points on one animal; "
        "give --column-pairs animals or --column-pairs keypoints",
    )


def _by_their_words(names: list[str], has_id_column: bool) -> list[tuple[str, str]] | None:
    split = [animal_and_keypoint(name) for name in names]
    parts_of: dict[str, set[str]] = defaultdict(set)
    for animal, keypoint in split:
        parts_of[animal].add(keypoint.lower())
    keypoints = set().union(*parts_of.values())
    only_numbers = all(not animal or animal.isdigit() for animal in parts_of)
    if "" in parts_of and "" not in keypoints and only_numbers:
        return [("", name) for name in names]
    if "" in parts_of or (has_id_column and not any(map(is_an_animal, names))):
        return None
    if len(keypoints) == 1:
        # spine1 and spine2 are no two animals, though centre1 and centre2 may be.
        (keypoint,) = keypoints
        is_doubtful = keypoint and only_numbers and not _MIDDLE.fullmatch(keypoint)
        return None if is_doubtful else [(name, "") for name in names]
    if all(own == keypoints for own in parts_of.values()) or not (only_numbers or "" in keypoints):
        return split
    return None
