"""Our own words, each explained under the part of the report in which it first stands."""

import re
from collections.abc import Sequence

from analysis.planning.findings import Findings
from analysis.planning.measure_words import words_for
from analysis.plots.headings import measure_heading
from analysis.report.writing import Section

_TERMS = {
    "Virtual participant": (
        r"virtual (participant|data)",
        "a computer model that is run through a study to try it; it has no screen or mouse, and answers at random",
    ),
    "Dry run": (r"dry.run", "a computer model's run through a study, to check it"),
    "Pilot": (r"pilot", "someone who took part as a test, and is kept apart from the real participants"),
    "Bot": (r"bots?\b", "a computer model that took part over the network"),
    "Primary test": (
        r"primary test",
        "the one test that the plan names to answer the question; its p is not corrected",
    ),
    "Exploratory": (r"exploratory", "not declared in a plan, so a hint and not a finding"),
    "ηp²": (r"ηp²", "partial eta squared, the size of an effect from 0 to 1"),
    "CI": (r"(?-i:CI)\b", "confidence interval"),
    "Group": (r"\d groups?\b|each group|a group\b", "people who played together, and so count once in a test"),
    "Condition": (r"conditions?\b", "one of the versions of the study, of which each participant got one"),
    "Block": (r"blocks?\b", "a run of trials"),
    "Cell": (r"cells?\b", "one combination of the levels of the factors"),
    "Contrast": (r"contrasts?\b", "a comparison of two levels"),
    "Confounded": (r"confounded", "varying together with something else, so that the two cannot be told apart"),
    "Trials that count": (r"trials that count", "all but practice"),
    "Idle": (r"being idle|idle for", "neither walking nor turning"),
    "Stand-in": (r"stand-in|stood in\b", "a computer model that took the place of a missing partner"),
    "Time-out": (r"time-outs?\b|timed out", "a trial that reached its time limit before all the animals were herded"),
    "Restricted mean": (r"restricted mean", "a mean in which each time-out counts as the time limit"),
    "Zone": (r"the zone|a zone", "the circle into which the animals must be driven"),
    "Model herder": (
        r"model herder|dpmp-|the model\b(?!'s)",
        "a computer model that plays the task; dpmp-sca is that of bin Kamruddin et al. (2024)",
    ),
    "Seat": (r"seats?\b", "one herder's place in a trial, which a person or a model fills"),
    "Target": (r"targets?\b", "an animal that must be herded"),
    "Influence": (r"influence", "being near enough to an animal that it moves away"),
    "Route": (r"routes?\b", "the paths that take the animals in one order, and go the same way round the zone"),
    "DTW": (
        r"DTW|dynamic time warping",
        "dynamic time warping, which pairs the points of two paths in order and gives their mean distance",
    ),
    "Coverage": (r"coverage", "the share of a path that lies within the band round people's mean path"),
    "Selection policy": (r"polic(y|ies)\b", "a rule for which animal to take next"),
    "SCA": (
        r"(?-i:SCA)\b",
        "successive collinear angle, the paper's policy: take the animal that is nearest by angle, but of two in "
        "line the farther one first",
    ),
    "The paper": (r"the paper", "bin Kamruddin et al. (2024), whose task this is"),
}


def explain_terms(sections: Sequence[Section], findings: Findings) -> None:
    """Give each section those of our terms and measures that no earlier one has."""
    left = {}
    for measure in findings.everyone.outcomes.measure.unique():
        if (words := words_for(measure, findings.names, findings.analysed.model)).meaning:
            # Tables have their own headings for a measure.
            pattern = "|".join(rf"{re.escape(each)}(?!\w)" for each in (words.noun, measure_heading(measure)))
            left[words.heading] = pattern, words.meaning
    left |= _TERMS
    for section in sections:
        text = section.words()
        for term, (pattern, meaning) in list(left.items()):
            if re.search(rf"(?<!\w)(?:{pattern})", text, re.IGNORECASE):
                section.terms[term] = meaning
                del left[term]
