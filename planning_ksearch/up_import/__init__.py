"""A unified-planning Problem to a lifted task, and that task's plans and states back to the user's own objects."""

from planning_ksearch.up_import.converter import Conversion, convert
from planning_ksearch.up_import.kind import supported_kind

__all__ = ["Conversion", "convert", "supported_kind"]
