"""What a sentence calls a measure and an effect on it, and how the report explains the measure."""

import re
from typing import NamedTuple

from analysis.data.factors import name_of
from analysis.design.thresholds import THRESHOLD
from analysis.effects.models import Model
from analysis.effects.testing import Effect
from analysis.measures.trial_measures import CONTRASTED
from analysis.planning.design_words import form_in_words, quoted
from analysis.planning.naming import Names
from analysis.plots.headings import listed

_LABEL = re.compile(r"(.*?)(?: \((.*)\))?")
_UNITS = {"_s": "s", "_m": "m", "_speed": "m/s", "_deg": "°"}
_OF_A_JUDGEMENT = {
    "accuracy": ("accuracy", "the share of right answers to {question}, with each level weighing the same"),
    "d_prime": (
        "d′",
        "how well the two kinds were told apart in the answers to {question}; 0 is guessing, and 1 is about 69% right",
    ),
    "criterion": ("criterion", "a leaning to one answer to {question}; above 0 it is to the second, and 0 is none"),
}


class MeasureWords(NamedTuple):
    """Such as "duration", in "s", and what that is."""

    noun: str
    unit: str = ""
    meaning: str = ""

    @property
    def heading(self) -> str:
        """To begin a title or a sentence with."""
        return capitalised(self.noun)

    @property
    def axis(self) -> str:
        """With its unit."""
        return f"{self.heading} ({self.unit})" if self.unit else self.heading


def capitalised(text: str) -> str:
    """Unless it begins with a symbol or a key, such as d′ or nasa_TLX."""
    return text[0].upper() + text[1:] if re.match(r"[a-z]+(?![\w′])", text) else text


def words_for(measure: str, names: Names, model: str = "dpmp-sca") -> MeasureWords:
    """`model` is the herder that paths were compared with."""
    if (own := CONTRASTED.get(measure)) and (label := _LABEL.fullmatch(own.label)):
        return MeasureWords(label[1].lower(), label[2] or "", (own.meaning or own.words).format(model=model))
    if question := names.judging_question(measure):
        noun, meaning = _OF_A_JUDGEMENT[measure.removeprefix(f"{question.key}_")]
        is_the_only = sum(bool(each.judges) for each in names.questions.values()) == 1
        return MeasureWords(
            noun if is_the_only else f"{noun} of {question.key}", "", meaning.format(question=quoted(question.text))
        )
    key, _, option = measure.partition(": ")
    question = names.questions.get(key) or names.questions.get(key.removeprefix("answer_"))
    if key == THRESHOLD and names.staircases:
        rule = names.staircases.get(option) or next(iter(names.staircases.values()))
        meaning = (
            f"the value of {rule.setting} at which a staircase settled, which is its mean at the turns after the first "
            f"two; a {'higher' if rule.step > 0 else 'lower'} one means that someone managed a harder task"
        )
        unit = next((unit for ending, unit in _UNITS.items() if rule.setting.endswith(ending)), "")
        return MeasureWords(f"threshold of {rule.setting.rpartition('.')[2]}", unit, meaning)
    if question and option:
        return MeasureWords(
            f"share of “{option}” for {key}", "", f"how often that was the answer to {quoted(question.text)}"
        )
    if question:
        return MeasureWords(
            key, "", f"the answer to {quoted(question.text)} ({form_in_words(question, is_short=True)})"
        )
    return MeasureWords(measure)


def claim_of(effect: Effect, names: Names) -> str:
    """What a significant test would show, such as "the effect of view on duration depends on speed"."""
    noun, factors = words_for(effect.measure, names).noun, list(map(name_of, effect.factors))
    if question := None if factors else names.judging_question(effect.measure):
        if effect.measure.endswith("criterion"):
            return "participants lean to one answer"
        return f"participants can tell {listed(f'“{each}”' for each in names.levels[str(question.judges)])} apart"
    if len(factors) < 2:
        return f"{noun} depends on {listed(factors) or 'more than chance'}"
    first = f"effect of {factors[0]}" if len(factors) == 2 else f"interaction of {listed(factors[:-1])}"
    return f"the {first} on {noun} depends on {factors[-1]}"


def question_of(effect: Effect, names: Names) -> str:
    """The same as a question."""
    claim = claim_of(effect, names)
    if claim.startswith("participants can"):
        return f"Can participants{claim.removeprefix('participants can')}?"
    before, _, after = claim.rpartition(" depends on ")
    return f"Does {before} depend on {after}?" if before else f"Do {claim}?"


def effect_in_words(effect: Effect, measure: str = "") -> str:
    """Such as "the interaction view × speed on duration_s". `measure` is another name for its measure."""
    measure = measure or effect.measure
    if not effect.factors:
        return f"that of {measure} against its chance level of {effect.chance:.3g}"
    return f"the {'interaction' if len(effect.factors) > 1 else 'main effect of'} {effect.title} on {measure}"


def factors_in_words(model: Model, unit: str) -> str:
    """Such as "view between participants and speed within participants". Empty if it has none."""
    kinds = (("between", model.between), ("within", model.within))
    return listed(f"{listed(map(name_of, own))} {kind} {unit}s" for kind, own in kinds if own)
