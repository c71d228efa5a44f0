"""Learns the whole one-cow task from nothing, by an evolution strategy on the vector environment. Needs the extra `rl`.

python learn_the_task.py                               # trains, and writes network.npy
herdlab watch single --herder learn_the_task:Learner   # watch what it learnt
"""

import gymnasium
import numpy as np

import herdlab
import herdlab.rl

INPUTS, HIDDEN, TICKS = 10, 16, 10
SIZE = (INPUTS + 2) * HIDDEN


def places(observations):
    """The cow, its velocity, and the way from its resting point to the zone, as complex numbers in metres."""
    zone, cow, speed, rest = (observations[:, at] + 1j * observations[:, at + 1] for at in (4, 7, 9, 11))
    return 150 * cow, 10 * speed, 150 * (zone - rest)


def act(networks, observations):
    """Forward and strafe from a small network for each environment. It sees the field along the cow's way home."""
    cow, speed, home = places(observations)
    axis = home / (abs(home) + 1e-6)
    # Mirrored, so that what is learnt on one side holds on the other.
    side = np.where((cow / axis).imag < 0, -1, 1)
    way, near, drift = cow / (abs(cow) + 1e-6) / axis, np.tanh((abs(cow) - 11) / 2), speed / axis / 3
    sensed = [way.real, side * way.imag, near, near * way.real, np.tanh(abs(cow) / 30), np.tanh(abs(home) / 4)]
    sensed += [np.tanh(abs(home) / 20), drift.real, side * drift.imag, np.ones(len(cow))]
    layers = networks.reshape(len(networks), INPUTS + 2, HIDDEN)
    inputs = np.stack(sensed, axis=1).reshape(len(networks), -1, INPUTS)
    along, across = (np.tanh(inputs @ layers[:, :INPUTS]) @ layers[:, INPUTS:].swapaxes(1, 2)).reshape(-1, 2).T
    step = (along + 1j * side * across) * axis
    step /= np.maximum(abs(step), 1)
    return np.stack([step.imag, step.real, 0 * along], axis=1)


def returns(env, networks, seeds):
    """Each network's mean return over the same starts. Later rewards count for less, so haste pays.

    A first push is as often wrong as right, so keeping away would win.
    A small cost for being far from behind the cow prevents it.
    """
    observations, _ = env.reset(seed=seeds * len(networks))
    total, going, worth = np.zeros(env.num_envs), np.ones(env.num_envs, bool), 1.0
    while going.any():
        observations, rewards, won, timed_out, _ = env.step(act(networks, observations))
        cow, _, home = places(observations)
        astray = (abs(home) > 4) * (5 + abs(cow - 8 * home / (abs(home) + 1e-6)))
        total += worth * going * (rewards + 2 * won - 0.001 * astray)
        going, worth = going & ~won & ~timed_out, 0.998 * worth
    return total.reshape(len(networks), -1).mean(axis=1)


def train(generations=160, pairs=64, starts=4):
    """Returns the network's weights."""
    trials = herdlab.generate_trials(500, seed=1)
    options = {"trials": trials, "ticks_per_step": TICKS, "time_limit_s": 70}
    env = gymnasium.make_vec("Herdlab/Cows-v0", 2 * pairs * starts, "vector_entry_point", **options)
    rng = np.random.default_rng(0)
    weights, momentum = rng.normal(0, 0.2, SIZE), np.zeros(SIZE)
    for generation in range(1, generations + 1):
        noise = rng.normal(size=(pairs, SIZE))
        noise = np.concatenate([noise, -noise])
        scores = returns(env, weights + 0.1 * noise, rng.integers(2**31, size=starts).tolist())
        ranks = scores.argsort().argsort() / (len(scores) - 1) - 0.5
        momentum = 0.7 * momentum + ranks @ noise / len(noise)
        weights = weights + 0.4 * momentum
        if generation % 20 == 0:
            print(f"Generation {generation}: mean return {scores.mean():.2f}", flush=True)
    return weights


class Learner(herdlab.rl.PolicyHerder):
    """The trained network, as a herder."""

    ticks_per_step = TICKS
    weights = None

    def act(self, observation):
        if self.weights is None:
            self.weights = np.load("network.npy")
        return act(self.weights[None], observation[None])[0]


if __name__ == "__main__":
    np.save("network.npy", train())
    for name, unseen in {"single": "single", "100 new starts": herdlab.generate_trials(100, seed=2)}.items():
        for herder in ("__main__:Learner", "dpmp-sca"):
            results = herdlab.simulate(unseen, herder=herder, out=None)
            times = [result.duration_s for result in results if result.outcome == "contained"]
            print(f"{name}, {herder}: {len(times)} of {len(results)} herded, in a median of {np.median(times):.1f} s")
