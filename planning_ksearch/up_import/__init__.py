"""Converting a unified-planning Problem to a lifted task, and its plans and states back to the user's own objects."""

from planning_ksearch.up_import.converter import Conversion, convert
from planning_ksearch.up_import.kind import may_be_classical_despite_numbers, supported_kind

__all__ = ["Conversion", "convert", "may_be_classical_despite_numbers", "supported_kind"]
