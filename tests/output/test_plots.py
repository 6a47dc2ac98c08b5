import functools
import json
import subprocess
import sys

import pytest

from planning_ksearch.errors import KSearchWarning, OptionError
from planning_ksearch.output import plots


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_the_same_figure_gives_the_same_file(tmp_path, name, start):
    def drawn():
        figure = plots.figure(1, 1, dpi=20)
        figure.subplots().plot([1, 2])
        plots.save(figure, str(tmp_path / name))
        return (tmp_path / name).read_bytes()

    assert drawn() == drawn() and drawn().startswith(start)


def test_other_formats_are_refused(tmp_path):
    with pytest.raises(OptionError, match="must end in"):
        plots.check("--plot", str(tmp_path / "a.txt"))


@pytest.mark.process
@pytest.mark.parametrize(
    ("limits", "status"),
    [({"time_limit": 0, "memory_limit": None}, "timeout"), ({"time_limit": None, "memory_limit": 30 << 20}, "memout")],
)
def test_drawing_stops_at_a_limit_and_leaves_the_old_plot(tmp_path, limits, status):
    (file := tmp_path / "a.png").write_text("old")
    with pytest.warns(KSearchWarning, match="not drawn"):
        assert plots.save_within(limits, functools.partial(plots.figure, 1, 1, 20), str(file)) == status
    assert file.read_text() == "old"


@pytest.mark.process
def test_a_plot_without_room_ends_the_command_at_its_limit(tmp_path):
    (tmp_path / "a.map").write_text("type octile\nheight 1\nwidth 2\nmap\n..\n")
    command = "-m planning_ksearch paths a.map --source 0,0 --target 1,0 --plot a.png --memory-limit 60M --json"
    ended = subprocess.run([sys.executable, *command.split()], cwd=tmp_path, capture_output=True)
    answer = json.loads(ended.stdout)
    assert (ended.returncode, answer["status"], len(answer["paths"])) == (22, "memout", 1)
    assert b"a.png was not drawn" in ended.stderr and not (tmp_path / "a.png").exists()
