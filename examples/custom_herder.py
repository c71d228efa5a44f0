"""A herder of your own, with a parameter.

herdlab simulate merino --herder custom_herder:Sweeper --set swing_deg=30
"""

import numpy as np

import herdlab


class SweeperParameters(herdlab.Parameters):
    """`swing_deg` is how far it swings to either side behind the flock."""

    swing_deg: float = 40.0


class Sweeper(herdlab.Herder):
    """Weaves behind the animal farthest from the pen, as a sheepdog does."""

    defaults = SweeperParameters()

    def command(self, observation):
        places = observation.animals.positions
        target = int(np.hypot(*places.T).argmax())
        behind = np.arctan2(*places[target]) + np.radians(self.parameters.swing_deg) * np.sin(observation.time)
        goal = places[target] + 7 * np.array([np.sin(behind), np.cos(behind)])
        way = goal - observation.herders[observation.seat]
        turn = (np.degrees(np.arctan2(*way)) - observation.headings_deg[observation.seat] + 180) % 360 - 180
        return herdlab.Command(min(np.hypot(*way), 1), 0, turn / 4, target, *goal)


if __name__ == "__main__":
    for result in herdlab.simulate("merino", herder="__main__:Sweeper", only=[1, 2], out=None):
        print(f"Trial {result.id}: {result.outcome} after {result.duration_s:.0f} s")
