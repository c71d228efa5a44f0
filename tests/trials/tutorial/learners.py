"""Scripted players for the coach's tests. Unlike the novice of the real window, they see the world's own numbers."""

import random
from collections import deque

from agents.herder import Command, Herder
from trials.engine.settings import Settings
from trials.engine.setup import resolve_all
from trials.runs.run import TrialRun
from trials.tutorial.lessons import TUTORIAL
from trials.tutorial.situation import Situation

SETUPS = dict(zip(("guided", "unaided"), resolve_all(TUTORIAL, Settings(), with_person=True), strict=True))


class Hands(Herder):
    next = Command()

    def command(self, observation):
        return self.next


class Learner:
    """Plays one lesson, a tick at a time."""

    def __init__(self, lesson="guided", setup=None):
        self.hands = Hands()
        self.run = TrialRun(setup or SETUPS[lesson], people={0: self.hands}, lesson=lesson)

    @property
    def advice(self):
        return self.run.coach.advice

    @property
    def now(self):
        return Situation.of(self.run.world)

    def seen(self, name):
        return [event.value for event in self.run.coach.events if event.name == f"tutorial_{name}"]

    def tick(self, forward=0, turn=0.0):
        self.hands.next = Command(forward, 0, max(min(turn, 2.4), -2.4))
        self.run.tick()

    def head_for(self, place, error_deg=0.0):
        turn = self.now.turn_to(place) + error_deg
        self.tick(int(abs(turn) < 25), turn)

    def until(self, done, act, longest_s=60):
        end = self.run.world.time + longest_s
        while not done():
            assert self.run.world.time < end, (self.advice, self.now)
            act()

    def wait(self, seconds):
        for _ in range(round(50 * seconds)):
            self.tick()

    def walk_to(self, *places):
        for place in places:
            self.until(lambda place=place: abs(self.now.player - place) < 0.5, lambda place=place: self.head_for(place))

    def obey(self, advice=None, error_deg=0.0):
        """One tick of what the coach says."""
        advice = advice or self.advice
        match advice.task:
            case "look":
                self.tick(turn=1.0)
            case "walk":
                self.tick(forward=1)
            case "find_zone":
                self.tick(turn=self.now.turn_to(0))
            case "get_behind":
                self.head_for(complex(*advice.way[min(2, len(advice.way) - 1)]), error_deg)
            case "push":
                self.head_for(self.now.cow, error_deg)
            case _:
                self.tick()

    def obey_until(self, task):
        self.until(lambda: self.advice.task == task, self.obey)

    def obey_clumsily(self, seed):
        """To the end, up to a second late, and with an aim that wanders."""
        rng, error_deg = random.Random(seed), 0.0
        heard = deque([self.advice], maxlen=rng.randint(15, 50))
        while not self.run.over:
            error_deg += -0.02 * error_deg + rng.gauss(0, 1.5)
            self.obey(heard[0], error_deg)
            heard.append(self.advice)
