import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import herdlab
from tests.support import SAMPLES, wait_for, write_study

GRID = {"herders": ["dpmp-sca", "dpmp-refit"], "vary": {"k_g": [35, 50], "physics": ["study", "paper"]}, "only": [1, 2]}
ONE_CORE = herdlab.Workers(1)


def test_virtual_participants_make_a_marked_study_that_analyze_reads(cli):
    made = cli.json(
        "simulate",
        "single",
        "--trial",
        1,
        "--trial",
        2,
        "--participants",
        3,
        "--out",
        "s",
        "--jobs",
        1,
        "--set",
        "alpha=15",
    )
    logs = [herdlab.read_log(trial["log"]) for trial in made["trials"]]
    assert {(log.sidecar.source, log.sidecar.context["kind"], log.sidecar.outcome) for log in logs} == {
        ("simulated", "virtual", "contained")
    }
    for log in logs:
        drawn = made["participants"][log.sidecar.participant]
        assert log.sidecar.seats[0].parameters.items() >= drawn.items()
        assert log.sidecar.population_parameters["alpha"] == 15
        assert log.table.time[log.table.h1_forward > 0].min() == pytest.approx(drawn["reaction_delay_s"], abs=0.05)
    assert len({own["collinear_deg"] for own in made["participants"].values()}) == 3
    done = herdlab.analyze("s", "out", workers=ONE_CORE)
    assert (done.participants, done.trials) == (3, 6)
    assert "6 of the 6 trials are simulated" in done.report.read_text("utf-8")


def test_virtual_participants_in_a_real_study_are_kept_apart():
    folder = write_study('set = "team"\ntrials = [1]')
    for _ in range(2):
        made = herdlab.simulate_participants(folder, 1)
    assert [(each.participant, each.kind) for each in herdlab.study_status(folder)] == [
        ("V001", "virtual"),
        ("V002", "virtual"),
    ]
    assert [seat.parameters["reaction_delay_s"] > 0 for seat in herdlab.read_log(made.trials[0].log).sidecar.seats] == [
        True,
        False,
    ]


def test_an_interrupted_sweep_resumes_to_the_same_table(cli):
    def stop_early(items, *_):
        for count, item in enumerate(items):
            if count == 5:
                raise KeyboardInterrupt
            yield item

    with pytest.raises(KeyboardInterrupt):
        herdlab.sweep("single", "a", workers=herdlab.Workers(1, stop_early), **GRID)
    with Path("a/journal.jsonl").open("a") as journal:
        journal.write('{"key": "torn')
    flags = ["--herder", "dpmp-sca", "--herder", "dpmp-refit", "--vary", "k_g=35,50", "--vary", "physics=study,paper"]
    done = cli.json("sweep", "single", *flags, "--trial", 1, "--trial", 2, "--out", "a", "--jobs", 1)
    assert (done["trials"], done["resumed"], Path(done["figure"]).exists()) == (16, 5, True)
    last = pd.read_csv(done["table"]).iloc[-1]
    (alone,) = herdlab.simulate(
        "single", herder="dpmp-refit", physics="paper", overrides={"k_g": 50}, only=[2], out=None
    )
    assert (last.herder, last.k_g, last.physics, last.trial, last.duration_s) == (
        "dpmp-refit",
        50,
        "paper",
        2,
        alone.duration_s,
    )
    assert "holds other files" in cli.error("sweep", "--out", ".")


def test_a_stored_journal_of_version_1_is_resumed():
    Path("a").mkdir()
    Path("a/journal.jsonl").write_text((SAMPLES / "sweep-v1.jsonl").read_text())
    assert herdlab.sweep(SAMPLES / "set-v1.toml", "a", workers=ONE_CORE).resumed == 1


@pytest.fixture
def cluster():
    """A real scheduler and two workers on this machine."""

    def start(role, *arguments):
        command = [sys.executable, "-m", "dask", role, "--host", "127.0.0.1", "--no-dashboard", *arguments]
        return subprocess.Popen(
            [*command, "--dashboard-address", "127.0.0.1:0", "--scheduler-file", "s.json"], stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--port", "0")]
    try:
        processes += [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_for(lambda: Path("s.json").exists() and Path("s.json").read_text().endswith("}"), "the scheduler")
        yield json.loads(Path("s.json").read_text())["address"], processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_identical_results_though_a_worker_is_lost(cluster):
    from distributed import Client

    address, doomed = cluster
    with Client(address) as client:
        client.wait_for_workers(2, timeout=120)

    def lose_a_worker(items, *_):
        for count, item in enumerate(items):
            if count == 2:
                doomed.kill()
            yield item

    remote = herdlab.sweep("single", "remote", workers=herdlab.Workers(None, lose_a_worker, address), **GRID)
    assert doomed.wait(10) != 0
    assert (
        remote.table_file.read_bytes()
        == herdlab.sweep("single", "local", workers=herdlab.Workers(2), **GRID).table_file.read_bytes()
    )
    herdlab.simulate("single", only=[1, 2], overrides={"k_g": 30}, out="logs")
    fits = [
        herdlab.fit("logs", generations=3, workers=workers)
        for workers in (ONE_CORE, herdlab.Workers(scheduler=address))
    ]
    assert fits[0] == fits[1]


def test_virtual_participants_of_a_study_go_where_out_says(cli):
    folder = write_study('set = "sets/own.toml"')
    herdlab.save_trials(herdlab.generate_trials(1), folder / "sets" / "own.toml")
    for _ in range(2):
        assert cli.json("simulate", folder, "--participants", 1, "--out", "herdlab-logs")["folder"] == "herdlab-logs"
    assert [each.participant for each in herdlab.study_status("herdlab-logs")] == ["V001", "V002"]
    assert sorted(path.name for path in folder.iterdir()) == ["sets", "study.toml"]
    assert cli.json("simulate", folder, "--participants", 1)["folder"] == "study"
