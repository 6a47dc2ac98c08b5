"""Decoding XML, and feeding it to expat within the limits."""

from __future__ import annotations

import codecs
import itertools
import re
from collections.abc import Iterator
from xml.parsers import expat

from planning_ksearch.errors import InputError
from planning_ksearch.files.text import whole_text
from planning_ksearch.runtime.limits import Budget

_DECLARATION = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]+)["']""")
_CHUNK = 2**20
_MOST_ATTRIBUTES = 1000
_CROWDED_TAG = re.compile(rb"""<[^\s<>!?]++(?:\s++[^\s=<>]++\s*+=\s*+(?:"[^"]*+"|'[^']*+')){%d}""" % _MOST_ATTRIBUTES)


def xml_text(name: str, data: Iterator[bytes], budget: Budget) -> str:
    """A byte-order mark or a wide encoding overrules the declaration, which editors leave as it was."""
    first = next(data, b"")
    data = itertools.chain([first], data)
    if declaration := _DECLARATION.match(first[:4096]):
        encoding = declaration[1].decode("latin-1")
        try:
            keeps_ascii = b"<?xml ?>".decode(encoding, "replace") == "<?xml ?>"
        except (LookupError, ValueError):
            if not first.isascii():
                raise InputError(f"the declared encoding {encoding!r} is unknown; save it as UTF-8", name, 1) from None
        else:
            if keeps_ascii and codecs.lookup(encoding).name not in ("utf-8", "ascii"):
                data = _as_utf8(name, data, encoding)
    return whole_text(name, data, budget)


def _as_utf8(name: str, data: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    for block in itertools.chain(data, [b""]):
        try:
            yield decoder.decode(block, final=not block).encode()
        except UnicodeError as error:
            line += block.count(b"\n", 0, getattr(error, "start", 0))
            raise InputError(f"the text is not in its declared encoding, {encoding}", name, line) from None
        line += block.count(b"\n")


def feed(parser: expat.XMLParserType, name: str, text: str, budget: Budget) -> None:
    """The parser must have been made for UTF-8."""

    def refuse_entity(*_: object) -> None:
        raise InputError("entities are not read, since they can swell without bound", name, parser.CurrentLineNumber)

    parser.buffer_text = True
    parser.EntityDeclHandler = refuse_entity
    parser.AttlistDeclHandler = lambda *_: budget.check()
    # Expat holds an unfinished tag or comment whole, and copies it several times once it ends.
    unfinished, parsed = bytearray(), 0
    try:
        for start in range(0, len(text), _CHUNK):
            chunk = text[start : start + _CHUNK].encode()
            budget.check(len(unfinished) * (4 if unfinished.isascii() else 8))
            parser.Parse(chunk, False)
            unfinished += chunk
            reached = max(parsed, parser.CurrentByteIndex)
            del unfinished[: reached - parsed]
            parsed = reached
            if _CROWDED_TAG.match(unfinished):
                cause = f"this tag has {_MOST_ATTRIBUTES:,} attributes or more"
                raise InputError(cause, name, parser.CurrentLineNumber)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise InputError(f"not valid XML: {expat.ErrorString(error.code)}", name, error.lineno) from None
