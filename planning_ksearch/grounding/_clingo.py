"""Grounding a logic program with clingo. A helper process loads this file alone, so it imports nothing of ours."""

from collections.abc import Callable, Iterator

_ATOMS_PER_LINE = 2000


def model_lines(program: str) -> Iterator[str]:
    """The shown atoms of the program's one model. A line is a tuple of some of them, as in `(p(a,b),q)`."""
    from itertools import islice

    import clingo

    control = clingo.Control(["--warn=none"])
    control.add("base", [], program)
    control.ground([("base", [])])
    shown: list[Iterator[clingo.Symbol]] = []
    control.solve(on_model=lambda model: shown.append(iter(model.symbols(shown=True))))
    # Printing many atoms as one tuple is much faster than calling into clingo for each of them.
    while atoms := list(islice(shown[0], _ATOMS_PER_LINE)):
        yield str(clingo.Tuple_(atoms))


def serve(program: str, send: Callable[[str], None]) -> None:
    for line in model_lines(program):
        send(line)
