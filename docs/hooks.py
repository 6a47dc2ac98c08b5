"""MkDocs hooks for the pages that are not in docs/: the README, the API reference and the linked source files."""

import importlib
import re
import sys
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel

ROOT = Path(__file__).parent.parent
PUBLIC = (
    "planning_ksearch",
    "planning_ksearch.planners",
    "planning_ksearch.reference",
    "planning_ksearch.engines",
    "estimators",
)
# Users only receive objects of these classes, so their constructors are not shown.
RECEIVED = ("Explanation", "Path", "Results", "StateSpace", "Task")
SOURCE_LINK = re.compile(r"\]\(\.\./([\w/]+\.py)\)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    files.append(File.generated(config, "api.md", content=api_reference()))
    linked = {path for page in files.documentation_pages() for path in SOURCE_LINK.findall(page.content_string)}
    for path in sorted(linked):
        listing = f"# {Path(path).name}\n\n````python\n{(ROOT / path).read_text(encoding='utf-8')}````\n"
        files.append(File.generated(config, f"source/{path}.md", content=listing, inclusion=InclusionLevel.NOT_IN_NAV))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    return SOURCE_LINK.sub(r"](source/\1.md)", markdown)


def api_reference() -> str:
    parts = ["# API reference", "These are all the public names. Any other may change between releases."]
    for package in PUBLIC:
        parts.append(f"## {package}")
        names = importlib.import_module(package).__all__
        parts += [entry(package, name) for name in sorted(names, key=lambda name: (name[0].isupper(), name))]
    return "\n\n".join(parts)


def entry(package: str, name: str) -> str:
    path = f"{package}.{name}"
    if path == "estimators.Estimator":
        return "### Estimator\n\nThis is the same class as [planning_ksearch.Estimator][]."
    if name in RECEIVED:
        return f"::: {path}\n    options: {{ merge_init_into_class: false }}"
    if package == "planning_ksearch.engines" and name != "KSearch":
        # The methods that all engines share are shown only once.
        return f"::: {path}\n    options: {{ inherited_members: false }}"
    # A function may have the name of its module, as `reference.beauty` does.
    return f"::: {path}.{name}" if path in sys.modules else f"::: {path}"
