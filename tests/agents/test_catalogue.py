from pathlib import Path

import pytest

import herdlab


@pytest.mark.parametrize(
    ("herder", "population", "same_herder", "same_population"),
    [
        ("agents.dpmp:DpmpHerder", "agents.cows:Cows", "dpmp-sca", "cows"),
        ("agents.refit:RefitHerder", "agents.flocks.mares:Mares", "dpmp-refit", "mares"),
        ("agents.drovers:Strombom", "agents.flocks.merino:Merino", "strombom", "merino"),
        ("agents.drovers:Outermost", "agents.flocks.harems:Harems", "outermost", "harems"),
        ("agents.herder:Bystander", "agents.flocks.foragers:Foragers", "still", "foragers"),
    ],
)
def test_a_model_stored_under_its_earlier_module_still_loads(herder, population, same_herder, same_population):
    Path("old.toml").write_text(f'version = 1\nherder = "{herder}"\npopulation = "{population}"\n')
    options = {"only": [1], "time_limit_s": 1}
    (old,) = herdlab.simulate(same_population.replace("cows", "multi"), parameter_file="old.toml", **options)
    (new,) = herdlab.simulate(same_population.replace("cows", "multi"), herder=same_herder, **options)
    assert old.log.read_bytes() == new.log.read_bytes()
    assert herdlab.read_log(old.log).sidecar.population == population
    assert herdlab.verify(old.log).max_target_error_m == 0
