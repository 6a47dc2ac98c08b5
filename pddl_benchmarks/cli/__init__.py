"""The `ksearch-bench` command. This file imports nothing at its top, since Ctrl-C gives a traceback until `main`."""


def main(argv: list[str] | None = None) -> int:
    """Without `argv`, this runs the command of the process, and takes over its signals and standard streams."""
    try:
        from planning_ksearch.cli import process

        if argv is None:
            process.hold_signals()
            process.prepare_streams()
        from pddl_benchmarks.cli import commands

        if argv is None:
            process.release_signals()
        return commands.main(argv)
    except KeyboardInterrupt:
        return 130
