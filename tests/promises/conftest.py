import shutil

import pytest

from tests.promises import surface


@pytest.fixture(autouse=True)
def among_copies(tmp_path, monkeypatch):
    """Opening a stored file may migrate it, so every test works on copies."""
    folder = tmp_path / "inputs"
    for source in surface.INPUTS, surface.RECORDED:
        shutil.copytree(source, folder, dirs_exist_ok=True)
    monkeypatch.chdir(folder)
