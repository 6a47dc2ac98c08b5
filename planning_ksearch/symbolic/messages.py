"""What passes between a search and the worker process that runs the symbolic search for it."""

from __future__ import annotations

from typing import NamedTuple

from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.runtime.tuning import SymbolicTuning


class Job(NamedTuple):
    task: GroundTask
    memory: int  # bytes
    tuning: SymbolicTuning


class DistanceTable(NamedTuple):
    """The exact goal distance of every state on a plan that costs at most `horizon`.

    `nodes` holds four 32-bit numbers for each node of a decision diagram: a variable, a bit of its value, and the nodes
    that follow if that bit is 0 and 1. Nodes 0 and 1 are false and true. `layers` pairs a distance with its node.
    """

    goal: int
    horizon: float
    nodes: bytes
    layers: list[tuple[int, int]]
    # Whether a wider table would need costs that the core cannot hold. If so, this is the goal's last table.
    overflows: bool = False


class Report(NamedTuple):
    """What the search found with this much work. That depends on the job alone, never on timing."""

    work: int
    # For each goal, the cost that the search has reached. Before the goal's first table, no plan is cheaper.
    # It is empty if the report only says how much work is done.
    bounds: tuple[float, ...] = ()
    table: DistanceTable | None = None
