"""What is available, read from a made-up system."""

import pytest

import planning_ksearch as ks
from planning_ksearch.runtime import limits, machine

MEMINFO = {"proc/meminfo": "MemTotal: 9000 kB\nMemAvailable: 8000 kB\n"}
VERSION_2 = {
    "proc/self/cgroup": "0::/jobs/ours\n",
    "sys/fs/cgroup/jobs/ours/memory.max": "max\n",
    "sys/fs/cgroup/jobs/ours/cpu.max": "max 100000\n",
    "sys/fs/cgroup/jobs/memory.max": "5000\n",
    "sys/fs/cgroup/jobs/memory.current": "3000\n",
    "sys/fs/cgroup/jobs/memory.stat": "anon 2500\ninactive_file 400\n",
    "sys/fs/cgroup/jobs/cpu.max": "50000 100000\n",
}
# A container sees its own group as the root, under the host's name for it.
VERSION_1 = {
    "proc/self/cgroup": "4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc\n",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": "5000\n",
    "sys/fs/cgroup/memory/memory.usage_in_bytes": "3000\n",
    "sys/fs/cgroup/memory/memory.stat": "inactive_file 1\ntotal_inactive_file 400\n",
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "100000\n",
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
}


GROUP_2, GROUP_1 = "sys/fs/cgroup/jobs/memory", "sys/fs/cgroup/memory/memory"
CACHE_2 = {f"{GROUP_2}.stat": "inactive_file 400\nactive_file 900\nfile_dirty 100\nfile_writeback 50\n"}
CACHE_1 = {f"{GROUP_1}.stat": "total_inactive_file 400\ntotal_active_file 900\ntotal_dirty 100\ntotal_writeback 50\n"}


@pytest.mark.parametrize(
    ("files", "memory", "cores"),
    [
        ({}, 8000 << 10, 4),
        (VERSION_2, 2400, 1),
        (VERSION_1, 2400, 1),
        (VERSION_2 | CACHE_2, 3150, 1),
        (VERSION_1 | CACHE_1, 3150, 1),
        (VERSION_2 | {f"{GROUP_2}.high": "max\n"}, 2400, 1),
        (VERSION_2 | {f"{GROUP_2}.high": "4000\n"}, 1400, 1),
        (VERSION_2 | {f"{GROUP_2}.high": "4000\n", f"{GROUP_2}.max": "max\n"}, 1400, 1),
        (VERSION_2 | {f"{GROUP_2}.high": "1000\n"}, 0, 1),
    ],
)
def test_a_container_has_less_than_its_machine(tmp_path, monkeypatch, files, memory, cores):
    for name, text in (MEMINFO | files).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "_SYSTEM", str(tmp_path))
    monkeypatch.setattr(machine, "_control_groups", machine._control_groups.__wrapped__)
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda _: range(4), raising=False)
    assert (machine.available_bytes(), machine.available_cores()) == (memory, cores)


def test_without_a_limit_a_search_ends_before_the_machine_is_full(monkeypatch):
    available = [1 << 40]
    monkeypatch.setattr(limits, "available_bytes", lambda: available[0])
    paths = ks.top_k(ks.Graph(lambda n: [(n + 1, 1)], 0, 3), time_limit=60)
    assert next(paths).cost == 3
    available[0] = 1 << 20
    assert (list(paths), paths.status) == ([], "memout")


def test_the_environment_gives_the_default_for_threads(monkeypatch):
    graph = ks.Graph(lambda n: [], 0, 1)
    monkeypatch.setenv("KSEARCH_THREADS", "3")
    assert [ks.top_k(graph, threads=threads)._run.cores.count for threads in (None, 1)] == [3, 1]
    monkeypatch.setenv("KSEARCH_THREADS", "many")
    with pytest.raises(ks.OptionError, match="KSEARCH_THREADS"):
        ks.top_k(graph)
