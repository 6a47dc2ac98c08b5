"""Grounding a logic program with clingo. A helper process loads this file alone, so it imports nothing of ours."""

from collections.abc import Callable, Iterator

_ROWS_PER_LINE = 2000


def model_lines(program: str) -> Iterator[str]:
    """The shown atoms of the program's one model, sorted. A line is `predicate count a,b,c,...`."""
    import re
    from itertools import groupby, islice

    import clingo

    control = clingo.Control(["--warn=none"])
    control.add("base", [], program)
    control.ground([("base", [])])
    # Printing all atoms as one tuple is much faster than calling into clingo for each of them.
    printed: list[str] = []
    control.solve(on_model=lambda model: printed.append(str(clingo.Tuple_(list(model.symbols(shown=True))))))
    atoms = sorted(re.findall(r"(\w+)(?:\(([^()]*)\))?", printed[0]))
    for predicate, group in groupby(atoms, key=lambda atom: atom[0]):
        while rows := [arguments for _, arguments in islice(group, _ROWS_PER_LINE)]:
            yield f"{predicate} {len(rows)} {','.join(rows)}"


def serve(program: str, send: Callable[[str], None]) -> None:
    for line in model_lines(program):
        send(line)
