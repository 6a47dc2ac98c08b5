"""The one place that turns input files into text."""

from __future__ import annotations

import codecs
import os
import re
import stat
from contextlib import suppress

from planning_ksearch.errors import InputError

MAX_BYTES = 256 * 2**20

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


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file or a pipe, with `\\n` for every line end."""
    name = os.fspath(path)
    too_large = InputError(f"the file is larger than the limit of {MAX_BYTES >> 20} MiB", name)
    data = bytearray()
    try:
        with open(name, "rb") as file:
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode) and status.st_size > MAX_BYTES:
                raise too_large
            while len(data) <= MAX_BYTES and (block := file.read(2**20)):
                data += block
    except OSError as error:
        raise InputError(f"cannot read the file: {(error.strerror or str(error)).lower()}", name) from None
    except UnicodeError:
        raise InputError("cannot read the file: its name cannot be encoded", ascii(name)) from None
    if len(data) > MAX_BYTES:
        raise too_large
    try:
        return decode(bytes(data))
    except InputError as error:
        raise InputError(error.cause, name) from None


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, marked or not, or else Windows-1252 or Latin-1."""
    if wide := _wide_encoding(data):
        try:
            text = data.decode(wide)
        except UnicodeDecodeError as error:
            raise InputError(f"the text begins as {wide.upper()} but is damaged at byte {error.start}") from None
    else:
        text = _decode_narrow(data.removeprefix(codecs.BOM_UTF8))
    if "\0" in text:
        raise InputError("this is not a text file: it holds zero bytes (is it compressed?)")
    return normalise(text)


def normalise(text: str) -> str:
    """Drop byte-order marks at the start and end every line with `\\n`."""
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    lanes = [data[i:4096:4] for i in range(4)]
    a, b, c, d = (2 * lane.count(0) > len(lane) for lane in lanes)
    return _ZEROS.get((a, b, c, d))


def _decode_narrow(data: bytes) -> str:
    """Line by line where need be: one legacy comment must not garble the UTF-8 names on other lines."""
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    return _LINE_FROM_FIRST_HIGH_BYTE.sub(lambda match: _decode_line(match[0]).encode(), data).decode()


def _decode_line(line: bytes) -> str:
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return line.decode(encoding)
    return line.decode("latin-1")
