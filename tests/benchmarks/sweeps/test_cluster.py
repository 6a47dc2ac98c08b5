import json
import shutil
import signal

import pytest

distributed = pytest.importorskip("distributed")

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def test_a_sweep_survives_a_killed_worker(tmp_path, couriers, spawn, until, made):
    folder, out, info = couriers(4), tmp_path / "r.db", tmp_path / "scheduler.json"
    spawn("-m", "distributed.cli.dask_scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", info)
    until(lambda: info.exists() and info.read_text().endswith("}"))
    address = json.loads(info.read_text())["address"]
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
