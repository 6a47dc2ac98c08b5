"""Reading tasks and goals. `syntax` parses text into nested lists, and `reader` turns those into a `LiftedTask`.

A search needs neither `plans`, `validation` nor `tarski_import`, so they are not loaded here.
"""

from planning_ksearch.pddl.files import defined_in, find_domain
from planning_ksearch.pddl.goals import parse_goal, read_goals
from planning_ksearch.pddl.lifted import Goal, LiftedTask, TaskBuilder
from planning_ksearch.pddl.reader import read
from planning_ksearch.pddl.syntax import Source

__all__ = [
    "Goal",
    "LiftedTask",
    "Source",
    "TaskBuilder",
    "defined_in",
    "find_domain",
    "parse_goal",
    "read",
    "read_goals",
]
