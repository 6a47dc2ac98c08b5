"""The one place that turns input files into text."""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
from collections.abc import Iterator
from contextlib import suppress

from planning_ksearch.errors import InputError
from planning_ksearch.runtime.limits import Budget

MAX_BYTES = 256 * 2**20
_BLOCK = 2**20
_POLL_SECONDS = 0.05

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
_LINE_FROM_FIRST_HIGH_BYTE = re.compile(rb"[\x80-\xff][^\r\n]*")


def read_text(path: str | os.PathLike[str], budget: Budget | None = None) -> str:
    """The text of a file or a pipe, with `\\n` for every line end."""
    name = os.fspath(path)
    too_large = InputError(f"the file is larger than the limit of {MAX_BYTES >> 20} MiB", name)
    data, budget = bytearray(), budget or Budget()
    try:
        with open(name, "rb", buffering=0) as file:
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode) and status.st_size > MAX_BYTES:
                raise too_large
            while len(data) <= MAX_BYTES and (block := _read_block(file, stat.S_ISREG(status.st_mode), budget)):
                data += block
                budget.check()
    except OSError as error:
        raise InputError(f"cannot read the file: {(error.strerror or str(error)).lower()}", name) from None
    except UnicodeError:
        raise InputError("cannot read the file: its name cannot be encoded", ascii(name)) from None
    if len(data) > MAX_BYTES:
        raise too_large
    try:
        return decode(data, budget)
    except InputError as error:
        raise InputError(error.cause, name) from None


def _read_block(file: io.FileIO, regular: bool, budget: Budget) -> bytes:
    """A pipe or a terminal may keep us waiting for ever."""
    if not regular and os.name == "posix":
        import selectors

        with selectors.PollSelector() as selector:
            selector.register(file, selectors.EVENT_READ)
            while not selector.select(_POLL_SECONDS):
                budget.check()
    return file.read(_BLOCK)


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
        width = 1 if all(piece.isascii() for piece in pieces) else 2
        budget.check(width * sum(map(len, pieces)))
    return "".join(pieces)


def _pieces(data: bytes | bytearray, budget: Budget) -> Iterator[str]:
    """The text in pieces of whole lines."""
    if wide := _wide_encoding(data):
        budget.check(len(data))
        try:
            yield data.decode(wide)
        except UnicodeDecodeError as error:
            raise InputError(f"the text begins as {wide.upper()} but is damaged at byte {error.start}") from None
        return
    start = len(codecs.BOM_UTF8) if data.startswith(codecs.BOM_UTF8) else 0
    while start < len(data):
        end = data.find(b"\n", start + _BLOCK) + 1 or len(data)
        budget.check(2 * (end - start))
        yield _decode_narrow(data[start:end])
        start = end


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
