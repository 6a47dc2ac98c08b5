import io
import tarfile
import zipfile

import pytest

from planning_ksearch.errors import InputError
from planning_ksearch.files.archives import read_members
from planning_ksearch.runtime.limits import Budget

FILES = {"first": "one\n", "é/empty": "", "last": "two\n"}


def read(path, data):
    path.write_bytes(data)
    return {name: text for name, (_, text) in read_members(str(path), ["first", "empty", "last"], Budget()).items()}


def packed(packer):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode=f"w:{packer}") as archive:
        for name, text in FILES.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return data.getvalue()


@pytest.mark.parametrize("packer", ["", "gz", "bz2", "xz"])
def test_a_cut_before_the_end_marker_is_an_error(tmp_path, packer):
    whole = packed(packer)
    assert read(tmp_path / "a", whole) == {"first": "one\n", "empty": "", "last": "two\n"}
    for size in range(len(whole)) if packer else range(0, whole.index(b"two") + 1024, 16):
        with pytest.raises(InputError, match="cut short"):
            read(tmp_path / "a", whole[:size])


@pytest.mark.parametrize("damage", [b"x" * 512, bytes(512)])
def test_a_damaged_header_is_not_the_end(tmp_path, damage):
    start = (whole := packed("")).index(b"last")
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "a", whole[:start] + damage + whole[start + 512 :])


def test_a_zip_file_is_named(tmp_path):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("first", "one")
    for size in (40, None):
        with pytest.raises(InputError, match="this is a zip file"):
            read(tmp_path / "a", data.getvalue()[:size])
