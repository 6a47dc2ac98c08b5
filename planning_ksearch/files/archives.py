"""Text files from a tar archive or from the folder that it was made of. Nothing is unpacked to the disk."""

from __future__ import annotations

import importlib
import io
import os
import posixpath
import zlib
from collections.abc import Collection, Iterable, Iterator
from typing import IO

from planning_ksearch.errors import InputError
from planning_ksearch.files.text import MAX_BYTES, blocks, read_text, whole_text
from planning_ksearch.runtime.limits import Budget

_COMPRESSION_MODULES = {b"BZh": "bz2", b"\x1f\x8b": "gzip", b"\xfd7zXZ": "lzma"}
_BLOCK = 2**20
_DAMAGED = "the archive is damaged or cut short"


def read_members(path: str, wanted: Collection[str], budget: Budget) -> dict[str, tuple[str, str]]:
    """For each `wanted` name that is present, in any letter case, the path to show in errors and the text."""
    if os.path.isdir(path):
        try:
            names = _find_members(path, sorted(os.listdir(path)), wanted)
        except OSError as error:
            raise InputError(f"cannot read the folder: {str(error.strerror).lower()}", path) from None
        return {key: (file := os.path.join(path, name), read_text(file, budget)) for key, name in names.items()}
    import tarfile

    try:
        with tarfile.open(fileobj=(unpacked := _decompressed(path, budget)), mode="r:") as archive:
            members = {member.name: member for member in budget.watch(archive) if member.isfile()}
            # tarfile takes a missing or damaged header for the end, so only the end marker shows that nothing is lost.
            unpacked.seek(archive.offset)
            if len(marker := unpacked.read(2 * tarfile.BLOCKSIZE)) < tarfile.BLOCKSIZE or any(marker):
                raise InputError(_DAMAGED, path)
            texts = {}
            for key, name in _find_members(path, members, wanted).items():
                shown, data = f"{path}/{posixpath.normpath(name)}", archive.extractfile(members[name])
                assert data is not None
                texts[key] = shown, whole_text(shown, _blocks(data, budget), budget)
            return texts
    except InputError:
        raise
    except (tarfile.TarError, ValueError, IndexError, OverflowError):  # it lets these out of a damaged extended header
        raise InputError("this is no tar archive, or one that is damaged or cut short", path) from None


def _find_members(path: str, names: Iterable[str], wanted: Collection[str]) -> dict[str, str]:
    chosen: dict[str, str] = {}
    for name in names:
        if (key := posixpath.basename(name).lower()) in wanted and chosen.setdefault(key, name) != name:
            raise InputError(f"there is more than one {key}: {chosen[key]} and {name}", path)
    return chosen


def _decompressed(path: str, budget: Budget) -> io.BytesIO:
    """We decompress the archive ourselves, because tarfile would respect neither a size limit nor the budget."""
    data = _read_into_memory(path, blocks(path, budget, unpack=False))
    start = data.getbuffer()[:8].tobytes()
    if start.startswith(b"PK\x03\x04"):
        raise InputError("this is a zip file and no tar archive; unpack it, and give the folder", path)
    compression = next((name for magic, name in _COMPRESSION_MODULES.items() if start.startswith(magic)), None)
    if compression is None:
        return data
    module = importlib.import_module(compression)
    try:
        with module.open(data) as file:
            return _read_into_memory(path, _blocks(file, budget))
    except (OSError, EOFError, getattr(module, "LZMAError", zlib.error)):
        raise InputError(_DAMAGED, path) from None


def _read_into_memory(path: str, pieces: Iterable[bytes]) -> io.BytesIO:
    data = io.BytesIO()
    for piece in pieces:
        if data.tell() + len(piece) > MAX_BYTES:
            raise InputError(f"the archive holds more than the limit of {MAX_BYTES >> 20} MiB", path)
        data.write(piece)
    data.seek(0)
    return data


def _blocks(file: IO[bytes], budget: Budget) -> Iterator[bytes]:
    return budget.watch(iter(lambda: file.read(_BLOCK), b""))
