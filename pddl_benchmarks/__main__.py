if __name__ == "__main__":
    try:
        from pddl_benchmarks.cli import main

        raise SystemExit(main())
    except KeyboardInterrupt:
        raise SystemExit(130) from None
