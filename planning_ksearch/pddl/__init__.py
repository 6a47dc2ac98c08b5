"""Reading tasks, goals and plans: text to nested lists (`syntax`) to a `LiftedTask` (`reader`)."""

from planning_ksearch.pddl.files import find_domain
from planning_ksearch.pddl.goals import parse_goal, read_goals
from planning_ksearch.pddl.lifted import Goal, LiftedTask, TaskBuilder
from planning_ksearch.pddl.plans import Step, WrittenPlan, read_plans
from planning_ksearch.pddl.reader import read
from planning_ksearch.pddl.syntax import Source
from planning_ksearch.pddl.tarski_import import from_tarski
from planning_ksearch.pddl.validation import Verdict, validate

__all__ = [
    "Goal",
    "LiftedTask",
    "Source",
    "Step",
    "TaskBuilder",
    "Verdict",
    "WrittenPlan",
    "find_domain",
    "from_tarski",
    "parse_goal",
    "read",
    "read_goals",
    "read_plans",
    "validate",
]
