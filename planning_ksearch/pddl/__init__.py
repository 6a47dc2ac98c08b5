"""Reading tasks, goals and plans."""

from planning_ksearch.pddl.lifted import Goal, LiftedTask, TaskBuilder

__all__ = ["Goal", "LiftedTask", "TaskBuilder"]
