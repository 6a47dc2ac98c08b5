"""For the API reference: stars that are no emphasis, and the values of defaults that the source gives by name."""

import importlib
import re
from operator import attrgetter

import griffe

# Markdown leaves code and examples alone, and the parser must see the stars of `*args:` and `**options:`.
_KEPT_OR_STAR = re.compile(r"(`[^`]*`|^ *>>> .*(?:\n.+)*|^ +\*+\w+:)|\*", re.MULTILINE)


class LiteralStars(griffe.Extension):
    """Without this, the text between K* and mA* would be set in italics."""

    def on_instance(self, *, obj: griffe.Object, **_: object) -> None:
        if obj.docstring:
            obj.docstring.value = _KEPT_OR_STAR.sub(lambda match: match[1] or r"\*", obj.docstring.value)


class DeclaredDefaults(griffe.Extension):
    """Shows `k=None` where the source has `k=TopKRequest.k`."""

    def on_function_instance(self, *, func: griffe.Function, **_: object) -> None:
        for parameter in func.parameters:
            if re.fullmatch(r"\w+Request\.\w+|_ONE", name := str(parameter.default)):
                parameter.default = repr(attrgetter(name)(importlib.import_module(func.module.path)))
