"""The public names. Each stays, with its arguments, in every later release."""

from agents.animals.cows import CowParameters, Cows
from agents.errors import HerdlabError
from agents.field import Fence, Field, Obstacle, Walls
from agents.herder import Command, Herder, Observation
from agents.herders.dpmp.herder import DpmpHerder, DpmpParameters
from agents.parameters import Fixed, Parameters
from agents.population import Population, PopulationParameters
from analysis.batch.workers import Workers
from analysis.fitting.result import Fit
from analysis.flocks.measures import summary as measure_flock
from analysis.measures.dtw import dtw_distance
from analysis.planning.sample_size import SampleSize
from analysis.tracks.reading import TrackTable
from herdlab.analysing import analyze, compare, fit, fit_choice, reproduce
from herdlab.batches import VirtualStudy, simulate_participants, sweep
from herdlab.editing import edit_trials
from herdlab.flocks import fit_herd, read_tracks
from herdlab.online import join, serve
from herdlab.participants import Erasure, erase, payments
from herdlab.planning import power, preregister
from herdlab.replaying import replay, save_replay, take_over
from herdlab.running import make_world, play, simulate, watch
from herdlab.studies import DryRun, dry_run_study, run_study, save_screens, withdraw
from trials.code.trust import trusting
from trials.engine.world import World
from trials.export.exporting import Exported, export
from trials.logs.log import Log
from trials.logs.reader import read_log
from trials.participants.payments import Payment, Payments
from trials.runs.flock_runs import FlockRun, Tracks
from trials.runs.playback import Verification, verify
from trials.runs.run import TrialResult
from trials.sets.flock_starts import flock_trials
from trials.sets.generating import generate_trials
from trials.sets.library import built_in_names, load_trials
from trials.sets.separation import separating_trials
from trials.sets.trial import HerderStart, Start, Trial, TrialSet
from trials.sets.writing import save_trials
from trials.study.design.templates.writing import init_study
from trials.study.status import Progress, study_status

__all__ = [
    "Command",
    "CowParameters",
    "Cows",
    "DpmpHerder",
    "DpmpParameters",
    "DryRun",
    "Erasure",
    "Exported",
    "Fence",
    "Field",
    "Fit",
    "Fixed",
    "FlockRun",
    "Herder",
    "HerderStart",
    "HerdlabError",
    "Log",
    "Observation",
    "Obstacle",
    "Parameters",
    "Payment",
    "Payments",
    "Population",
    "PopulationParameters",
    "Progress",
    "SampleSize",
    "Start",
    "TrackTable",
    "Tracks",
    "Trial",
    "TrialResult",
    "TrialSet",
    "Verification",
    "VirtualStudy",
    "Walls",
    "Workers",
    "World",
    "analyze",
    "built_in_names",
    "compare",
    "dry_run_study",
    "dtw_distance",
    "edit_trials",
    "erase",
    "export",
    "fit",
    "fit_choice",
    "fit_herd",
    "flock_trials",
    "generate_trials",
    "init_study",
    "join",
    "load_trials",
    "make_world",
    "measure_flock",
    "payments",
    "play",
    "power",
    "preregister",
    "read_log",
    "read_tracks",
    "replay",
    "reproduce",
    "run_study",
    "save_replay",
    "save_screens",
    "save_trials",
    "separating_trials",
    "serve",
    "simulate",
    "simulate_participants",
    "study_status",
    "sweep",
    "take_over",
    "trusting",
    "verify",
    "watch",
    "withdraw",
]
