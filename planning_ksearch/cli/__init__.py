"""The `ksearch` command. Each subcommand is a module here with `add_arguments(parser)` and `run(args, session)`.

This file imports nothing at its top, since Ctrl-C gives a traceback until `main` has begun.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from planning_ksearch.cli.commands import COMMANDS, parse, run

__all__ = ["COMMANDS", "main", "parse", "run"]


def main() -> None:
    """Run the command of this process, and end the process."""
    try:
        from planning_ksearch.cli import process

        process.hold_signals()
        from planning_ksearch.cli import commands

        commands.run_process()
    except KeyboardInterrupt:
        raise SystemExit(130) from None


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from planning_ksearch.cli import commands

    return getattr(commands, name)
