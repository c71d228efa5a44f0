"""Column names, numbers and lists as people read them: on axes, in tables and in sentences."""

import math
from collections.abc import Iterable, Sequence

from analysis.measures.trial_measures import BY_NAME

_MOST_NAMED = 8
_WORDS = {
    "rad_per_m": "(rad/m)",
    "per_m": "(per m)",
    "m2": "(m²)",
    "m": "(m)",
    "s": "(s)",
    "deg": "(°)",
    "percent": "(%)",
    "speed": "speed (m/s)",
    "d_prime": "d′",
    **{name: name.upper() for name in ("sd", "dtw", "sca", "bf10")},
}
_SYMBOLS = {"alpha": "α", "delta": "δ", "mu": "μ", "t": "t", "p": "p", "df": "df", "k_g": "k_g", "k_o": "k_o"}
_SYMBOLS |= {
    "n": "n",
    "d_prime": "d′",
    "p_holm": "Corrected p",
    "p_holm_all": "Corrected p",
    "ci_low": "95% from",
    "ci_high": "to",
    "F": "F",
}


def heading(column: str) -> str:
    """`path_length_m` as "Path length (m)"."""
    if column in BY_NAME:
        return BY_NAME[column].label
    if column in _SYMBOLS:
        return _SYMBOLS[column]
    text = f"_{column}_"
    for word, shown in _WORDS.items():
        text = text.replace(f"_{word}_", f"_{shown}_")
    text = text.replace("_", " ").strip()
    return text[:1].upper() + text[1:]


def measure_heading(measure: str) -> str:
    """The same for a measure, which may be the answer to a question. That is in no unit, even if it is about speed."""
    return heading(measure).replace(" (m/s)", "")


def rounded(value: float) -> str:
    """A number with as many digits as a reader needs."""
    if math.isnan(value):
        return "–"
    return (f"{value:.1f}" if 10 <= abs(value) < 1e5 else f"{round(value, 9) + 0:.3g}").replace("-", "−")


def apa_fraction(value: float, decimals: int = 2) -> str:
    """A number that cannot pass 1, without its leading zero."""
    return f"{value:.{decimals}f}".removeprefix("0")


def apa_p(p: float) -> str:
    """Such as "p = .032" or "p < .001"."""
    return "p < .001" if p < 0.001 else "p > .999" if p > 0.999 else f"p = {apa_fraction(p, 3)}"


def span(values: Iterable[float]) -> str:
    """Such as "3" or "3 to 5"."""
    low, high = min(values := list(values)), max(values)
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"


def counted(count: int | str, noun: str) -> str:
    """Such as "1 trial" or "3 to 5 trials"."""
    return f"{count} {noun}{'' if str(count) == '1' else 's'}"


def listed(items: Iterable[object], last: str = "and") -> str:
    """Such as "a, b and c", with each once."""
    *others, final = [str(item) for item in dict.fromkeys(items)] or [""]
    return f"{', '.join(others)} {last} {final}" if others else final


def first_few(items: Sequence[str], between: str = ", ") -> str:
    """Such as "a, b and 20 more"."""
    more = f" and {len(items) - _MOST_NAMED} more" if len(items) > _MOST_NAMED else ""
    return between.join(items[:_MOST_NAMED]) + more
