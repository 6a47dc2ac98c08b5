import json
import shutil
import signal
import subprocess

import pytest

distributed = pytest.importorskip("distributed")

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture
def scheduler(tmp_path, spawn, until):
    """Its process and its address."""
    info = tmp_path / "scheduler.json"
    process = spawn("-m", "distributed.cli.dask_scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", info)
    until(lambda: info.exists() and info.read_text().endswith("}"))
    return process, json.loads(info.read_text())["address"]


def test_no_workers_and_a_lost_scheduler_are_reported(tmp_path, couriers, spawn, scheduler):
    process, address = scheduler
    command = "run", couriers(1), "--config", "topk", "--out", tmp_path / "r.db", "--cluster", address
    sweep = spawn("-m", "pddl_benchmarks", *command, stderr=subprocess.PIPE, text=True)
    assert "1 to make" in sweep.stderr.readline() and "no workers" in sweep.stderr.readline()
    process.kill()
    err = sweep.communicate(timeout=90)[1]
    assert (sweep.returncode, err.count("\n")) == (1, 1) and "lost the scheduler" in err, err


def test_a_sweep_survives_a_killed_worker(tmp_path, couriers, spawn, until, made, scheduler):
    folder, out, (_, address) = couriers(4), tmp_path / "r.db", scheduler
    worker = "-m", "distributed.cli.dask_worker", address, *LOOPBACK, "--nthreads", 1, "--no-nanny"
    with distributed.Client(address, set_as_default=False) as client:
        victim = spawn(*worker)
        sweep = spawn("-m", "pddl_benchmarks", "run", folder, "--config", "topk", "--out", out, "--cluster", address)
        until(lambda: sum(map(len, client.processing().values())))
        victim.send_signal(signal.SIGSTOP)  # it keeps its jobs until the other worker is up
        spawn(*worker)
        client.wait_for_workers(2, timeout=90)
        shutil.rmtree(folder)  # the workers can only have the files from the jobs
        victim.kill()
    assert sweep.wait(timeout=90) == 0
    rows = made(out)
    assert len({row["problem"] for row in rows}) == len(rows) == 4
    assert all(row["status"] == "solved" and row["replayed"] == 1 for row in rows)
