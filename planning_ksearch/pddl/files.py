"""Finding a problem's domain file."""

from __future__ import annotations

import os
import re

from planning_ksearch.errors import InputError
from planning_ksearch.pddl.syntax import Source, without_comments

_DEFINITION = re.compile(r"\(\s*define\s*\(\s*(\w+)", re.IGNORECASE)


def defined_in(source: Source) -> set[str]:
    """Which of "domain" and "problem" the text defines. One file may hold both."""
    return {kind.lower() for kind in _DEFINITION.findall(without_comments(source.text))}


def find_domain(problem_path: str | os.PathLike[str]) -> os.PathLike[str]:
    """The domain file beside a problem, by the naming schemes of the IPC. A problem's own domain file comes first."""
    from pathlib import Path

    problem = Path(problem_path)
    try:
        if not problem.exists():
            raise InputError("cannot read the file: no such file or directory", str(problem))
        beside = {path.name.lower(): path for path in sorted(problem.parent.iterdir()) if path != problem}
    except OSError as error:
        raise InputError(f"cannot look for the domain file: {error.strerror}", str(problem)) from None
    stem = problem.stem.lower()
    # p01-airport1-p1 goes with p01-domain, instance-3 with domain-3, and p01 with d01.
    prefixes = [stem, *(stem[: match.start()] for match in reversed(list(re.finditer("[-_.]", stem))))]
    forms = ("{}-domain", "{}_domain", "{}.domain", "domain-{}", "domain_{}", "dom-{}", "dom_{}")
    stems = [form.format(prefix) for prefix in prefixes for form in forms]
    for word in ("domain", "dom", "d"):
        stems.append(re.sub(r"problem|instance|prob|task|pfile|^p(?=[-_]?\d)", word, stem, count=1))
    stems.append("domain")
    for name in stems:
        for suffix in (problem.suffix.lower(), ".pddl"):
            if (path := beside.get(name + suffix)) and path.is_file():
                return path
    # The layout of the pddl-instances collection.
    if problem.absolute().parent.name == "instances":
        above = problem.absolute().parent.parent
        for path in (above / "domains" / problem.name.replace("instance", "domain"), above / "domain.pddl"):
            if path.is_file():
                return path
    cause = f"found no domain file beside it, such as domain.pddl or {problem.stem}-domain.pddl: name the domain too"
    raise InputError(cause, str(problem))
