"""For the API reference: plain docstrings as Markdown, and the values of defaults that the requests declare."""

import importlib
import re

import griffe


class AsMarkdown(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: object) -> None:
        if obj.docstring:
            obj.docstring.value = "\n\n".join(map(_paragraph, obj.docstring.value.split("\n\n")))


class DeclaredDefaults(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: object) -> None:
        for parameter in func.parameters:
            if declared := re.fullmatch(r"(\w+Request)\.(\w+)", str(parameter.default)):
                request = getattr(importlib.import_module(func.module.path), declared[1])
                parameter.default = repr(getattr(request, declared[2]))


def _paragraph(text: str) -> str:
    if text.startswith(">>>"):
        return f"```pycon\n{text}\n```"
    return re.sub(r"(`[^`]*`)|\*", lambda match: match[1] or r"\*", text)  # as in K*
