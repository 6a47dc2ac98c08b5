import os

import pytest

from planning_ksearch.errors import InputError
from planning_ksearch.files import text as decoding
from tests.pddl.samples import DOMAIN

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "latin-1"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    assert decoding.decode(DOMAIN.replace("\n", newline).encode(encoding)) == DOMAIN


def test_a_legacy_comment_leaves_other_lines_alone():
    assert decoding.decode("; café\n".encode("latin-1") + "(café)".encode()) == "; café\n(café)"


def test_a_pipe_is_read():
    reading, writing = os.pipe()
    os.write(writing, b"(a)\r\n")
    os.close(writing)
    assert decoding.read_text(f"/dev/fd/{reading}") == "(a)\n"
    os.close(reading)


def test_files_that_cannot_be_read(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_BYTES", 100)
    (tmp_path / "big").write_bytes(b" " * 101)
    (tmp_path / "binary").write_bytes(b"\x1f\x8b\x08\x00\x01\x02\x03\x04\x05")
    for name, cause in [("big", "larger"), ("binary", "not a text"), ("none", "no such file"), (".", "directory")]:
        with pytest.raises(InputError, match=cause):
            decoding.read_text(tmp_path / name)
