"""Learning agents. Importing this registers `Herdlab/Cows-v0` and one environment for each flock."""

from agents.errors import HerdlabError

try:
    import gymnasium
    import pettingzoo  # noqa: F401
except ImportError:
    raise HerdlabError('herdlab.rl needs the extra `rl`: pip install ".[rl]" in Herdlab\'s folder') from None

from herdlab.rl.environments import HerdingEnv, TeamEnv, parallel_env
from herdlab.rl.seats import PolicyHerder

__all__ = ["ENVIRONMENTS", "HerdingEnv", "PolicyHerder", "TeamEnv", "parallel_env"]

ENVIRONMENTS = {"Herdlab/Cows-v0": "single"} | {
    f"Herdlab/{name.title()}-v0": name for name in ("merino", "foragers", "harems", "mares")
}
"""Each registered environment, and its default trial set."""

for _name, _trials in ENVIRONMENTS.items():
    _vector = "herdlab.rl.vector:make_vector" if _trials == "single" else None
    gymnasium.register(_name, "herdlab.rl:HerdingEnv", vector_entry_point=_vector, kwargs={"trials": _trials})
