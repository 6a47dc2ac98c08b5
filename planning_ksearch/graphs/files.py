"""Opening graph files, which may be gzipped and larger than memory should hold as text."""

from __future__ import annotations

import gzip
import itertools
import zlib
from collections.abc import Iterator

from planning_ksearch.errors import InputError
from planning_ksearch.files import text
from planning_ksearch.runtime.limits import Budget

_BLOCK = 2**22


def blocks(name: str, budget: Budget) -> Iterator[bytes]:
    """The bytes of a file or a pipe, unpacked if it is gzipped."""
    try:
        with open(name, "rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            while block := stream.read(_BLOCK):
                budget.check()
                yield block
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged or cut short ({error})", name) from None
    except OSError as error:
        raise InputError(f"cannot read the file: {(error.strerror or str(error)).lower()}", name) from None
    except ValueError:
        raise InputError("cannot read the file: its name cannot be encoded", ascii(name)) from None


def whole_text(name: str, data: Iterator[bytes]) -> str:
    whole = bytearray()
    for block in data:
        whole += block
        if len(whole) > text.MAX_BYTES:
            raise InputError(f"the file is larger than the limit of {text.MAX_BYTES >> 20} MiB", name)
    try:
        return text.decode(bytes(whole))
    except InputError as error:
        raise InputError(error.cause, name) from None


def line_blocks(name: str, data: Iterator[bytes]) -> Iterator[bytes]:
    """Runs of whole lines that end in `\\n`, for formats in which all but the comments is ASCII."""
    first = next(data, b"")
    if b"\0" in first[:4096]:
        yield whole_text(name, itertools.chain([first], data)).encode()
        return
    rest = b""
    for block in itertools.chain([first.removeprefix(b"\xef\xbb\xbf")], data):
        block = rest + block
        # A final \r may be half of a line end.
        end = max(block.rfind(b"\n"), block.rfind(b"\r", 0, -1)) + 1
        rest = block[end:]
        if len(rest) > _BLOCK:
            raise InputError("this is not a graph file: a line is megabytes long", name)
        yield _unix(block[:end])
    yield _unix(rest)


def _unix(lines: bytes) -> bytes:
    return lines.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in lines else lines
