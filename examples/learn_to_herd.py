"""Learns to drive a cow into the zone, by the cross-entropy method. Needs the extra `rl`.

python learn_to_herd.py                                        # trains, and writes weights.npy
herdlab watch drills.toml --herder learn_to_herd:Learner       # watch what it learnt
"""

from pathlib import Path

import gymnasium
import numpy as np

import herdlab
import herdlab.rl


def drills(count, seed):
    """Short trials: the cow is 20 m from the zone, and the herder somewhere behind it."""
    rng, trials = np.random.default_rng(seed), []
    for number in range(count):
        bearing = rng.uniform(-np.pi, np.pi)
        cow, gap = 20 * np.exp(1j * bearing), 12 * np.exp(1j * (bearing + rng.uniform(-0.6, 0.6)))
        herder = {"x": (cow + gap).real, "y": (cow + gap).imag, "heading_deg": rng.uniform(-180, 180)}
        trials.append({"id": number + 1, "herders": [herder], "targets": [{"x": cow.real, "y": cow.imag}]})
    return herdlab.TrialSet(name="drills", time_limit_s=40, trials=trials)


def act(weights, observation):
    """Walk along a weighted sum of four directions."""
    zone, cow, rest = 150 * observation[4:6], 150 * observation[7:9], 150 * observation[11:13]
    miss = np.hypot(*(rest - zone))
    directions = [cow / 10, (rest - zone) / (miss + 1), cow / 10 * np.exp(-miss / 3), 3 * observation[9:11]]
    right, ahead = 3 * weights @ directions
    return np.array([ahead, right, 0], np.float32)


def episode(env, weights, trial_id):
    """The return of one trial."""
    (observation, _), total, over = env.reset(options={"trial_id": trial_id}), 0.0, False
    while not over:
        observation, reward, won, timed_out, _ = env.step(act(weights, observation))
        total, over = total + reward, won or timed_out
    return total


def train(generations=7, population=14):
    """Returns the weights."""
    env = gymnasium.make("Herdlab/Cows-v0", trials=drills(2, seed=0), ticks_per_step=10, time_limit_s=10)
    rng, mean, spread = np.random.default_rng(0), np.zeros(4), np.ones(4)
    for generation in range(generations):
        tried = rng.normal(mean, spread, (population, 4))
        returns = np.array([np.mean([episode(env, weights, trial) for trial in (1, 2)]) for weights in tried])
        best = tried[np.argsort(returns)[-4:]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 0.1
        print(f"Generation {generation + 1}: mean return {returns.mean():.2f}")
    return mean


class Learner(herdlab.rl.PolicyHerder):
    """The trained policy, as a herder."""

    ticks_per_step = 10
    weights = None

    def act(self, observation):
        if self.weights is None:
            self.weights = np.load("weights.npy")
        return act(self.weights, observation)


if __name__ == "__main__":
    np.save("weights.npy", train())
    unseen = drills(10, seed=1)
    if not Path("drills.toml").exists():
        herdlab.save_trials(unseen, "drills.toml")
    results = herdlab.simulate(unseen, herder="__main__:Learner", out=None)
    print(f"It herds {sum(result.outcome == 'contained' for result in results)} of 10 cows that it has not seen.")
