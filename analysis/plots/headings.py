"""Column names as people read them, on axes and in tables."""

import math

from analysis.measures.trial_measures import BY_NAME

_WORDS = {
    "rad_per_m": "(rad/m)",
    "per_m": "(per m)",
    "m2": "(m²)",
    "m": "(m)",
    "s": "(s)",
    "deg": "(°)",
    "percent": "(%)",
    "speed": "speed (m/s)",
    **{name: name.upper() for name in ("sd", "dtw", "sca", "bf10")},
}
_SYMBOLS = {"alpha": "α", "delta": "δ", "mu": "μ", "t": "t", "p": "p", "df": "df", "k_g": "k_g", "k_o": "k_o"}
_SYMBOLS |= {
    "n": "n",
    "p_holm": "Corrected p",
    "ci_low": "95% from",
    "ci_high": "to",
    "mean_a": "First",
    "mean_b": "Second",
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


def rounded(value: float) -> str:
    """A number with as many digits as a reader needs."""
    if math.isnan(value):
        return "–"
    return (f"{value:.1f}" if 10 <= abs(value) < 1e5 else f"{round(value, 9) + 0:.3g}").replace("-", "−")
