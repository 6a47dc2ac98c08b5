import pytest

from planning_ksearch.errors import OptionError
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
