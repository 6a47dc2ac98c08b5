import bz2
import io
import json
import subprocess
import sys
import tarfile

import pytest

from planning_ksearch import cli
from planning_ksearch.files import archives
from tests.search.topk.tasks import COURIER

GOAL = "(and (at books school) (at fish market))"
FILES = {
    "domain.pddl": (COURIER / "domain.pddl").read_text(),
    "template.pddl": (COURIER / "p01.pddl").read_text().replace(GOAL, "(and <HYPOTHESIS>)"),
    "hyps.dat": "(at books school)\n(AT BOOKS HARBOUR), (van-at harbour)\n(at fish depot)\n",
    "obs.dat": "(PICK-UP BOOKS DEPOT)\n(drive depot market)\n",
    "real_hyp.dat": "(van-at harbour),(at books harbour)",
}
COSTS = [[7, 6], [7, 8], [13, 12]]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "p").mkdir()
    for name, text in FILES.items():
        (tmp_path / "p" / name).write_text(text)
    return tmp_path / "p"


def pack(path, files, mode="w:bz2"):
    with tarfile.open(path, mode) as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))
    return path


@pytest.fixture
def recognize(capsys):
    def run(*arguments, code=0):
        assert cli.run(["recognize", *map(str, arguments), "--json"]) == code
        return json.loads(capsys.readouterr().out)

    return run


def costs(result):
    return [[goal["cost_with"], goal["cost_without"]] for goal in result["goals"]]


def test_archives_folders_and_separate_files(recognize, folder, tmp_path):
    nested = {f"./p/{name}": text for name, text in FILES.items()} | {"./p/._domain.pddl": "\0"}
    separate = [folder / "domain.pddl", folder / "template.pddl", "--goals", folder / "hyps.dat"]
    for arguments in [
        [folder],
        [pack(tmp_path / "a.tar.bz2", FILES)],
        *([pack(tmp_path / f"b.{packer}", nested, f"w:{packer}")] for packer in ("", "gz", "xz")),
        [*separate, "--observations", folder / "obs.dat", "--true-goal", folder / "real_hyp.dat"],
    ]:
        result = recognize(*arguments)
        assert (costs(result), result["best"], result["true_goal"]) == (COSTS, [1], 1)
        assert result["goals"][1]["plan"]["actions"][:2] == ["pick-up books depot", "drive depot market"]


@pytest.mark.parametrize(
    "data",
    [
        FILES["obs.dat"].replace("\n", "\r\n").encode("utf-16"),
        "; vu à la gare\r( pick-up  books\tdepot ),(drive depot market)".encode("cp1252"),
        b"\xef\xbb\xbfpick-up books depot\n\n  drive depot market ; seen twice?\n",
        b"0: (pick-up books *) [1]\n1: (drive depot\nmarket) [2]\n; cost = 3\n",
    ],
)
def test_observations_in_any_form(recognize, folder, data):
    (folder / "obs.dat").write_bytes(data)
    assert costs(recognize(folder)) == COSTS


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("obs.dat", "(drive depot market)\n(drve a b)", "obs.dat:2:2: unknown action 'drve'; did you mean 'drive'?"),
        ("obs.dat", "\ndrive depot markt", "obs.dat:2:13: unknown object 'markt'; did you mean 'market'?"),
        ("obs.dat", "(drive)", "obs.dat:1:2: 'drive' takes 2 arguments"),
        ("obs.dat", "(drive depot market", "obs.dat:1:"),
        ("hyps.dat", "(at books school)\n(at bokos school)", "hyps.dat:2:"),
        ("obs.dat", "(drive depot market)\n(AT books depot)", "obs.dat:2:2: 'at' is a predicate, so (AT books depot)"),
        ("obs.dat", "van-at(market)", "obs.dat:1: 'van-at' is a predicate"),
        ("obs.dat", "(not (van-at depot))", "obs.dat:1:2: 'not' begins a formula about predicates, so this is a fact"),
        ("template.pddl", None, "there is no template.pddl"),
        ("copy/obs.dat", "", "more than one obs.dat"),
    ],
)
def test_faults_are_named(recognize, tmp_path, name, text, message):
    files = {key: value for key, value in (FILES | {name: text}).items() if value is not None}
    assert message in recognize(pack(tmp_path / "a.tar.bz2", files), code=31)["error"]


def test_damaged_and_oversized_archives(recognize, tmp_path, monkeypatch):
    whole = pack(tmp_path / "a.tar.bz2", FILES).read_bytes()
    monkeypatch.setattr(archives, "MAX_BYTES", 2**20)
    for data, message in [
        (whole[:-50], "cut short"),
        (bz2.compress(bz2.decompress(whole)[:700]), "cut short"),
        (b"hello", "no tar archive"),
        (bz2.compress(bytes(2**21)), "more than the limit"),
    ]:
        (tmp_path / "a.tar.bz2").write_bytes(data)
        assert message in recognize(tmp_path / "a.tar.bz2", code=31)["error"]


def test_without_observations_the_priors_stand(recognize, folder):
    (folder / "obs.dat").unlink()
    for text in ("0,5\n25%\n1/4 ; rare\n", "2, 1, 1"):
        (folder / "priors.txt").write_text(text)
        result = recognize(folder, "--priors", folder / "priors.txt")
        assert [goal["probability"] for goal in result["goals"]] == [0.5, 0.25, 0.25]
    (folder / "priors.txt").write_text("1\n-1\n1")
    assert "priors.txt:2: expected a prior" in recognize(folder, "--priors", folder / "priors.txt", code=31)["error"]


def test_an_impossible_observation_is_reported_or_discarded(recognize, folder, capsys):
    (folder / "obs.dat").write_text("(drive depot harbour)\n" + FILES["obs.dat"])
    assert cli.run(["recognize", str(folder)]) == 11
    assert "no goal can explain the observations" in capsys.readouterr().err
    result = recognize(folder, "--discard-cost", "2.5")
    assert [(goal["cost_with"], goal["discarded"]) for goal in result["goals"]] == [(9.5, [0]), (9.5, [0]), (15.5, [0])]


def test_the_table(folder, capsys):
    assert cli.run(["recognize", str(folder), "--plan-file", str(folder / "plan")]) == 0
    rows = capsys.readouterr().out.splitlines()
    assert rows[1].split()[:2] == ["1", "0.576"] and rows[1].endswith("<- true goal")
    assert [row.count("█") for row in rows[1:4]] == [12, 4, 4]
    assert "; cost = 13" in (folder / "plan.3").read_text()


def test_at_a_limit(recognize, folder):
    result = recognize(folder, "--time-limit", "0.000001", "--online", code=23)
    assert (result["best"], len(result["observations"])) == ([0, 1, 2], 2)
    assert result["goals"][0]["bounds"]["rank"] == [1, 3] and result["goals"][0]["probability"] is None


@pytest.mark.process
def test_the_plot(recognize, folder):
    assert "updates" not in recognize(folder, "--plot", folder / "plot.svg")
    assert "pick-up books depot" in (folder / "plot.svg").read_text()


@pytest.mark.process
def test_online_answers_before_the_next_observation_comes(folder):
    command = [sys.executable, "-m", "planning_ksearch", "recognize", folder, "--online", "--observations", "-"]
    with subprocess.Popen([*command, "--time-limit", "60"], stdin=-1, stdout=-1, text=True) as child:
        for line, expected in zip(FILES["obs.dat"].splitlines(), ["goals 1, 2 of 3", "goal 2 of 3"], strict=True):
            print(line, file=child.stdin, flush=True)
            assert expected in child.stdout.readline()
        assert "true goal" in child.communicate()[0]


@pytest.mark.parametrize(
    "text",
    [
        "1: (drive depot market)\n0: (pick-up books depot)\n",
        "ff: found legal plan as follows\n\nstep    0: PICK-UP BOOKS DEPOT\n        1: DRIVE * MARKET\n",
        "SequentialPlan:\n    pick-up(books, depot)\n    drive(depot, market)\n",
    ],
)
def test_observations_as_planners_print_them(recognize, folder, text):
    (folder / "obs.dat").write_text(text)
    assert costs(recognize(folder)) == COSTS
    (folder / "obs.dat").write_text(text.replace("books", "boks").replace("BOOKS", "BOKS"))
    line = text.lower().count("\n", 0, text.lower().index("books")) + 1
    assert f"obs.dat:{line}: unknown object 'boks'" in recognize(folder, code=31)["error"].lower()


@pytest.mark.parametrize("text", ["0,25;0,5;0,25\n", "1;2;1", "[0.25, 0.5, 0.25]", "1,000.0\n2,000\n1,000"])
def test_priors_in_a_row_or_with_thousands(recognize, folder, text):
    (folder / "priors").write_text(text)
    result = recognize(folder, "--priors", folder / "priors", "--beta", 0)
    assert [goal["probability"] for goal in result["goals"]] == pytest.approx([0.25, 0.5, 0.25])


def test_a_prior_that_can_be_read_in_two_ways_is_refused(recognize, folder):
    (folder / "priors").write_text("500\n1,000\n2,000\n")
    assert "priors:2: in '1,000' the mark" in recognize(folder, "--priors", folder / "priors", code=31)["error"]


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("obs.dat", "(drive depot market)\n(drive depot harbour)", "observation 2, (drive depot harbour), can occur"),
        ("hyps.dat", "(road depot harbour)", "no goal has a plan; for the first, the goal (road depot harbour)"),
    ],
)
def test_unsolvable_has_a_reason(recognize, folder, name, text, reason):
    (folder / name).write_text(text)
    assert recognize(folder, code=11)["reason"].startswith(reason)
