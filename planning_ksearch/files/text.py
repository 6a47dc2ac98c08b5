"""The one place that turns input files into text."""

from __future__ import annotations

import codecs
import gzip
import io
import itertools
import os
import re
import select
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from planning_ksearch.errors import InputError
from planning_ksearch.files.claims import claim
from planning_ksearch.runtime.limits import Budget

MAX_BYTES = 256 * 2**20
_BLOCK = 2**20
_LINE_RUN = 2**14
_POLL_MILLISECONDS = 50

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Which of each four bytes are zero when a wide encoding holds ASCII.
_ZEROS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_LINE_END = re.compile(rb"\n|\r(?=[^\n])")
_FOUR_BYTES_WIDE = re.compile("[\U00010000-\U0010ffff]")
_LINE_FROM_FIRST_HIGH_BYTE = re.compile(rb"[\x80-\xff][^\r\n]*")


def read_text(path: str | os.PathLike[str], budget: Budget | None = None) -> str:
    """The text of a file or a pipe, with `\\n` for every line end."""
    name, budget = os.fspath(path), budget or Budget()
    if os.path.isfile(name) and os.path.getsize(name) > MAX_BYTES:
        raise _too_large(name)
    return whole_text(name, blocks(name, budget, unpack=False), budget)


def whole_text(name: str, data: Iterator[bytes], budget: Budget) -> str:
    whole = bytearray()
    for block in data:
        whole += block
        if len(whole) > MAX_BYTES:
            raise _too_large(name)
    try:
        return decode(whole, budget)
    except InputError as error:
        raise InputError(error.cause, name) from None


def _too_large(name: str) -> InputError:
    return InputError(f"the file is larger than the limit of {MAX_BYTES >> 20} MiB", name)


def blocks(name: str, budget: Budget, unpack: bool = True) -> Iterator[bytes]:
    """The bytes of a file or a pipe, unpacked if it is gzipped."""
    claim(name)
    try:
        with io.BufferedReader(_FileWithinLimits(name, budget)) as file:
            stream = gzip.GzipFile(fileobj=file) if unpack and file.peek(2).startswith(b"\x1f\x8b") else file
            # A short block is the last. Reading on would make a terminal wait for a second end.
            while len(block := stream.read(_BLOCK)) == _BLOCK:
                budget.check()
                yield block
            yield block
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged or cut short ({error})", name) from None
    except OSError as error:
        raise InputError(f"cannot read the file: {(error.strerror or str(error)).lower()}", name) from None
    except ValueError:
        raise InputError("cannot read the file: its name cannot be encoded", ascii(name)) from None


def arriving_lines(name: str, budget: Budget) -> Iterator[str]:
    """Each line of a pipe as soon as it is whole."""
    try:
        with io.BufferedReader(_FileWithinLimits(name, budget)) as file:
            while line := file.readline(MAX_BYTES + 1):
                yield whole_text(name, iter([line]), budget)
    except OSError as error:
        raise InputError(f"cannot read the file: {(error.strerror or str(error)).lower()}", name) from None


class _FileWithinLimits(io.FileIO):
    """A file that checks the budget while it waits, since a pipe or a terminal may keep us waiting for ever."""

    def __init__(self, name: str, budget: Budget) -> None:
        super().__init__(name)
        self._budget = budget

    def readinto(self, buffer: Any) -> int | None:
        self._budget.check()
        if os.name == "posix" and not self.seekable():
            waiting = select.poll()
            waiting.register(self, select.POLLIN)
            while not waiting.poll(_POLL_MILLISECONDS):
                self._budget.check()
        return super().readinto(buffer)


def line_blocks(name: str, data: Iterator[bytes], budget: Budget) -> Iterator[bytes]:
    """Runs of whole lines that end in `\\n`, for formats in which all but the comments is ASCII."""
    first = next(data, b"")
    if b"\0" in first[:4096]:
        text = whole_text(name, itertools.chain([first], data), budget)
        first, data = b"", (text[start : start + _BLOCK].encode() for start in range(0, len(text), _BLOCK))
    rest = b""
    for block in budget.watch(itertools.chain([first.removeprefix(b"\xef\xbb\xbf")], data)):
        block = rest + block
        # A final \r may be half of a line end.
        end = max(block.rfind(b"\n"), block.rfind(b"\r", 0, -1)) + 1
        rest = block[end:]
        if len(rest) > _BLOCK:
            raise InputError("this is not a graph file: a line is megabytes long", name)
        yield block[:end].replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    yield rest.replace(b"\r", b"\n")


def lines(text: str, budget: Budget) -> Iterator[str]:
    """The lines without their ends. Only a few are in memory at a time."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _LINE_RUN)
        end = len(text) - text.endswith("\n") if end < 0 else end
        if end - start > _BLOCK:
            budget.check(2 * _width(text) * (end - start))
        budget.check()
        yield from text[start:end].split("\n")
        start = end + 1


def _width(text: str) -> int:
    """At most how many bytes Python takes for each character."""
    return 1 if text.isascii() else 4 if len(text) > 2 * _BLOCK or _FOUR_BYTES_WIDE.search(text) else 2


def decode(data: bytes | bytearray, budget: Budget | None = None) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, marked or not, or else Windows-1252 or Latin-1."""
    budget = budget or Budget()
    pieces = [normalise(piece) for piece in budget.watch(_pieces(data, budget))]
    if any("\0" in piece for piece in pieces):
        raise InputError("this is not a text file: it holds zero bytes (is it compressed?)")
    return join(pieces, budget)


def join(pieces: list[str], budget: Budget) -> str:
    """One text, if the budget has room for it. A single wide character widens all the others."""
    if len(pieces) > 1:
        budget.check(max(map(_width, budget.watch(pieces))) * sum(map(len, pieces)))
    return "".join(pieces)


def _pieces(data: bytes | bytearray, budget: Budget) -> Iterator[str]:
    """The text in pieces of whole lines."""
    if wide := _wide_encoding(data):
        budget.check(3 * len(data))
        try:
            yield data.decode(wide)
        except UnicodeDecodeError as error:
            raise InputError(f"the text begins as {wide.upper()} but is damaged at byte {error.start}") from None
        return
    start = len(codecs.BOM_UTF8) if data.startswith(codecs.BOM_UTF8) else 0
    while start < len(data):
        end = _end_of_line(data, start + _BLOCK, budget)
        budget.check(2 * (end - start))
        if not (piece := data[start:end]).isascii():
            budget.check(6 * len(piece))  # the decoder starts narrow, and copies the text to widen it
        yield _decode_narrow(piece)
        start = end


def _end_of_line(data: bytes | bytearray, position: int, budget: Budget) -> int:
    for start in budget.watch(range(position, len(data), _BLOCK)):
        if found := _LINE_END.search(data, start, start + _BLOCK + 1):
            return found.end()
    return len(data)


def normalise(text: str) -> str:
    """Drop byte-order marks at the start and end every line with `\\n`."""
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(data: bytes | bytearray) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    lanes = [data[i:4096:4] for i in range(4)]
    a, b, c, d = (2 * lane.count(0) > len(lane) for lane in lanes)
    return _ZEROS.get((a, b, c, d))


def _decode_narrow(data: bytes | bytearray) -> str:
    """Line by line where need be: one legacy comment must not garble the UTF-8 names on other lines."""
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    return _LINE_FROM_FIRST_HIGH_BYTE.sub(lambda match: _decode_line(match[0]).encode(), data).decode()


def _decode_line(line: bytes) -> str:
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return line.decode(encoding)
    return line.decode("latin-1")
