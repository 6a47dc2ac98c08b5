import shutil

import pytest

from tests.promises import surface


@pytest.fixture(autouse=True)
def among_copies(tmp_path, monkeypatch):
    """Commands write beside their inputs, so every test works on copies."""
    monkeypatch.chdir(shutil.copytree(surface.INPUTS, tmp_path / "inputs"))
