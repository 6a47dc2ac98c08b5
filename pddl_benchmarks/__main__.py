import sys

from pddl_benchmarks.cli import main

if __name__ == "__main__":
    sys.exit(main())
