import json

import pytest

from planning_ksearch import cli
from tests.search.topk.tasks import COURIER


@pytest.mark.parametrize("command", ["inspect", "count --by-action", "diverse -k 2", "recognize --online"])
def test_a_limit_while_reading_leaves_out_no_field(command, tmp_path, capsys):
    argv = [*command.split(), str(COURIER / "p01.pddl"), "--json"]
    if "recognize" in command:
        (tmp_path / "goals").write_text("(at books school)")
        argv += ["--goals", str(tmp_path / "goals")]
    assert cli.run(argv) == 0
    solved = json.loads(capsys.readouterr().out)
    assert cli.run([*argv, "--time-limit", "0.000001"]) == 23
    assert json.loads(capsys.readouterr().out).keys() - {"lower_bound"} == solved.keys()
