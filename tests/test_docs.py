"""The transcripts and Python examples of the README, the docs and the docstrings run as they stand."""

import doctest
import importlib
import os
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import planning_ksearch

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    """Each example's language and text, and the output that a `text` block right after it shows."""
    pattern = r"^```(python|console)\n(.*?)^```(?:\s*^```text\n(.*?)^```)?"
    found = re.findall(pattern, page.read_text(encoding="utf-8"), re.M | re.S)
    return [block for block in found if "SLURMCluster" not in block[1]]  # that one needs a cluster


def replay(transcript):
    """`cat` shows a file that the reader is to write. In an output, `...` stands for anything, and times may differ."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for step in re.split(r"^\$ ", transcript, flags=re.M)[1:]:
        command, _, shown = step.partition("\n")
        if command.startswith("cat "):
            Path(command.removeprefix("cat ")).write_text(shown, encoding="utf-8")
            continue
        output = subprocess.check_output(command, shell=True, stderr=subprocess.STDOUT, env=environment).decode()
        shown = re.sub(r"[\d.]+ s$", "... s", shown, flags=re.M)
        assert doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS), f"$ {command}\n{output}"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run(page, monkeypatch, tmp_path, capsys):
    (tmp_path / "pddl_benchmarks").symlink_to(ROOT / "pddl_benchmarks")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for language, text, shown in blocks(page):
        if language == "console":
            replay(text)
        else:
            exec(compile(text, page.name, "exec"), namespace)
            printed = capsys.readouterr().out
            assert not shown or doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), text + printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_docstrings():
    names = [module.name for module in pkgutil.walk_packages(planning_ksearch.__path__, "planning_ksearch.")]
    names.append("estimators")
    results = [doctest.testmod(importlib.import_module(name)) for name in names if "__main__" not in name]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
