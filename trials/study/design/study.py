"""A loaded study, and the trials that its people can meet."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from trials.code.names import is_a_file
from trials.engine.settings import trial_settings
from trials.engine.setup import Setup, setup_of
from trials.sets.library import built_in_names
from trials.sets.trial import Trial, TrialSet
from trials.settings.declaration import TrialSettings
from trials.settings.layers import ResolvedSettings
from trials.study.design.protocol import Block, Condition, Protocol
from trials.study.design.texts.fonts import BUILT_IN
from trials.study.design.variation.factors import Levels
from trials.study.design.variation.recordings import Recording
from trials.tutorial.lessons import lesson_of, own_settings
from trials.views import Palette


class Variant(NamedTuple):
    """One trial of a block, as the people of one condition meet it at one combination of levels.

    Attributes
    ----------
    levels
        Those of the study's factors, between people and within. The trial's own are in `trial.factors`.
    settings
        Without a staircase's value. If the block is watched, only those of `Presentation` count.
    """

    block: Block
    condition: Condition | None
    levels: dict[str, str]
    trial: Trial
    settings: ResolvedSettings
    practice: bool

    @property
    def herder_count(self) -> int:
        """How many people and models are on its field."""
        players, teammates = self.settings.players, self.settings.teammates
        return max(len(self.trial.herders), players) if teammates is None else players + teammates


@dataclass(frozen=True)
class Study:
    """A checked study.

    Attributes
    ----------
    text
        Its `study.toml`, as it was read.
    sets
        Each block's trials, by the block's name. A block that is watched has a trial for each recording.
    origin
        The folder that its files are named from. `folder`, where the data goes, differs from it in a copy.
    recordings
        By the block's name and the trial's ID. Unless the study is loaded to be run, there are none, and a block
        that is watched has only a trial for each source.
    """

    folder: Path
    text: str
    protocol: Protocol
    sets: dict[str, TrialSet]
    origin: Path
    recordings: dict[str, dict[int, Recording]] = field(default_factory=dict)

    def files(self) -> list[str]:
        """The files that it names, as it names them."""
        protocol = self.protocol
        played = [block for block in protocol.blocks if not (block.tutorial or block.watch)]
        names = [block.set for block in played if block.set.lower() not in built_in_names()]
        names += [level.herder for level in protocol.levels().values() if is_a_file(level.herder or "")]
        for block in played:
            names += [str(PurePosixPath(block.set).parent / file[:]) for file in self.sets[block.name].herder_files()]
        names += [file for own in self.recordings.values() for recording in own.values() for file in recording.files]
        return list(
            dict.fromkeys(names + list(protocol.pictures()) + [protocol.font] * (protocol.font not in BUILT_IN))
        )

    def settings(
        self, block: Block, condition: Condition | None, trial: Trial, levels: Levels | None = None
    ) -> ResolvedSettings:
        """All the settings of one trial."""
        defaults, layers = [self.protocol.conventions.defaults], self.protocol.layers(block, condition, levels)
        if block.tutorial:
            layers.insert(-1, own_settings(lesson_of(trial)))
        return trial_settings(self.sets[block.name], trial, defaults=defaults, study=layers)

    def variants(self) -> Iterator[Variant]:
        """Every trial that anyone can meet, once."""
        for block, condition, levels in self.protocol.blocks_by_levels():
            yield from self.variants_at(block, condition, levels)

    def variants_at(self, block: Block, condition: Condition | None, levels: dict[str, str]) -> Iterator[Variant]:
        """A block's trials at one combination of levels. Practice comes only at the first levels within people."""
        are_first = all(levels[each.name] == next(iter(each.levels)) for each in self.protocol.within_factors(block))
        for index, trial in enumerate(self.sets[block.name].trials):
            if are_first or index >= block.practice:
                chosen = self.settings(block, condition, trial, levels)
                yield Variant(block, condition, levels, trial, chosen, index < block.practice)

    def start_together(self, variants: Iterable[Variant]) -> bool:
        """Whether a group starts all of one person's trials of a block together, even those that are played alone."""
        blind = self.protocol.online.blind
        return any(
            each.settings.players > 1 or (blind and each.herder_count > 1 and not each.block.watch) for each in variants
        )

    @property
    def first_palette(self) -> Palette:
        """For the screens that someone sees before they have a condition."""
        block = self.protocol.blocks[0]
        return self.settings(block, None, self.sets[block.name].trials[0]).palette

    def setup(self, block: Block, trial: Trial, chosen: TrialSettings, seed: int = 0) -> Setup:
        """A trial with its settings, and a model in every seat."""
        return setup_of(self.sets[block.name], trial, chosen, seed, team_seed=self.protocol.seed)
