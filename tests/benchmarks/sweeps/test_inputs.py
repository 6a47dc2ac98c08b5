"""Configurations and experiment files."""

import pytest

from pddl_benchmarks.planners import configs
from pddl_benchmarks.planners.configs import Config
from pddl_benchmarks.planners.process import Limits
from pddl_benchmarks.sweeps.experiment import BUNDLED, Experiment
from pddl_benchmarks.sweeps.jobs import plan_jobs
from pddl_benchmarks.tasks.discovery import discover
from planning_ksearch.errors import InputError


def question(text):
    return configs.question(configs.options(Config.parse(text).args))


def test_a_question_ignores_who_answers_and_how():
    assert question("topk -k 5 --heuristic blind") == question("symk -k5") == question("kstar-planner -k 5")
    assert question("ksearch topk") == question("fast-downward --heuristic blind")
    assert question("topk --quality=1.50") == question("kstar-planner --quality 1.5 --symmetries")
    different = ["topk -k 5", "topk -k 6", "topk -k 5 --loopless", "topk -k 5 --keep-all-actions", "count"]
    assert len({repr(question(text)) for text in different}) == len(different)


def test_grids_and_task_variables(tmp_path, couriers):
    folder = couriers(1)
    (file := tmp_path / "e.toml").write_text(
        """
        time_limit = 7
        tasks = [{ problem = "courier-2-0.pddl", q = 1.5 }, { generate = "metro", size = 2, q = [3, 2] }]
        [[config]]
        name = "ours {k}"
        command = "topk --quality {q}"
        grid = { k = [1, 10], loopless = [false, true] }
        """,
        "utf-16",
    )
    experiment = Experiment.load(str(file))
    jobs = plan_jobs(experiment.tasks([folder], tmp_path / "made"), experiment.configs, experiment.limits, 5)
    assert [(job.domain, job.config, " ".join(job.args)) for job in (jobs[0], jobs[-1])] == [
        ("courier", "ours 1 loopless=False", "topk --quality 1.5 -k 1"),
        ("metro", "ours 10 loopless=True", "topk --quality 2 -k 10 --loopless"),
    ]
    assert len({job.key for job in jobs}) == 12 and jobs[0].limits.seconds == 7
    assert jobs[-1].problem == "metro-2-0.pddl q=2"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 2", "version"),
        ("timelimit = 3", "unknown key 'timelimit'"),
        ("time_limit = 0", "positive"),
        ("memory_limit = 500", "500M"),
        ("tasks = [3]", "problem cannot be 3"),
        ("tasks = [{ generate = 'metro' }]", "size"),
        ("[[config]]\nname = 'x'", "needs a command"),
        ("[[config]]\ncommand = 'topk'\ngrid.k = 3", "list"),
        ("\n\ntasks = [oops]", ":3: not valid TOML"),
    ],
)
def test_a_bad_experiment_names_the_file_and_cause(tmp_path, text, words):
    (file := tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=rf"bad\.toml.*{words}"):
        Experiment.load(str(file))


@pytest.mark.parametrize("file", sorted(BUNDLED.glob("*.toml")), ids=lambda file: file.stem)
def test_bundled_experiments_load(file):
    experiment = Experiment.load(file.stem)
    assert experiment.configs
    assert bool(experiment.entries) == (file.stem != "workflows")  # which takes all tasks of a folder


def test_a_key_follows_contents_and_limits_but_not_places(tmp_path, couriers):
    def key(folder, limits=Limits()):  # noqa: B008
        return plan_jobs(discover(folder), [Config.parse("goals")], limits, 5)[0].key

    keys = [key(folder := couriers(1))]
    (tmp_path / "moved").mkdir()
    folder = folder.rename(tmp_path / "moved" / "courier")
    assert key(folder) == keys[0]
    keys += [key(folder, Limits(seconds=1)), key(folder, Limits(memory=1 << 30))]
    for name in ("domain.pddl", "courier-2-0.pddl", "courier-2-0.goals"):
        (folder / name).write_text((folder / name).read_text() + "; changed\n")
        keys.append(key(folder))
    assert len(set(keys)) == 6


def test_a_packed_job_brings_the_files_that_its_estimators_name(tmp_path, couriers):
    folder = couriers(1)
    (folder / "courier-2-0.estimators.toml").write_text('[[layer]]\ntable = "../bounds.csv"')
    (tmp_path / "bounds.csv").write_text("action,lower")
    [job] = plan_jobs(discover(folder), [Config.parse("estimate")], Limits(), 5)
    local = job.packed().unpacked(tmp_path / "worker")
    assert all(file.is_relative_to(tmp_path / "worker") for file in local.task_files)
    assert local.args[-1] == str(local.task_files[0].with_name("courier-2-0.estimators.toml"))
    assert (local.task_files[0].parent / "../bounds.csv").read_text() == "action,lower"


@pytest.mark.parametrize("entry", ['config = [{ command = "topk", grid = { %s } }]', 'tasks = [{ problem = "p", %s }]'])
def test_a_grid_of_billions_is_refused(entry, tmp_path):
    (tmp_path / "e.toml").write_text(entry % ", ".join(f"key{n} = [1, 2]" for n in range(40)))
    with pytest.raises(InputError, match=r"e\.toml: the lists of key0, .* more than 100,000 combinations"):
        Experiment.load(str(tmp_path / "e.toml"))
