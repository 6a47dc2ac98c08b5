"""Grounding a logic program with clingo. Also run as a script in a child process, so it imports nothing of ours."""

import os
import sys
from collections.abc import Iterator

OUT_OF_MEMORY = 22
_ROWS_A_LINE = 2000


def model_lines(program: str) -> Iterator[str]:
    """The shown atoms of the program's one model, sorted. A line is `predicate count a,b,c,...`."""
    import re
    from itertools import groupby, islice

    import clingo

    control = clingo.Control(["--warn=none"])
    control.add("base", [], program)
    control.ground([("base", [])])
    # One tuple printed at once costs a fraction of a call into clingo for each atom.
    printed: list[str] = []
    control.solve(on_model=lambda model: printed.append(str(clingo.Tuple_(list(model.symbols(shown=True))))))
    atoms = sorted(re.findall(r"(\w+)(?:\(([^()]*)\))?", printed[0]))
    for predicate, group in groupby(atoms, key=lambda atom: atom[0]):
        while rows := [arguments for _, arguments in islice(group, _ROWS_A_LINE)]:
            yield f"{predicate} {len(rows)} {','.join(rows)}"


def _serve() -> None:
    """Standard input brings the program's size and the program, and then stays open for as long as the parent lives."""
    import _thread

    def exit_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    sys.path[:] = sys.argv[1:]
    try:
        import clingo  # noqa: F401  (while the parent is still writing the program)

        program = sys.stdin.buffer.read(int(sys.stdin.buffer.readline())).decode()
        _thread.start_new_thread(exit_with_parent, ())
        sys.stdout.writelines(f"{line}\n" for line in model_lines(program))
        sys.stdout.flush()
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    os._exit(0)


if __name__ == "__main__":
    _serve()
