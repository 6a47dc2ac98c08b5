"""Turning a lifted task into a `GroundTask`. `grounder.ground` lists the steps."""

from planning_ksearch.grounding.grounder import ground
from planning_ksearch.grounding.task import GroundTask

__all__ = ["GroundTask", "ground"]
