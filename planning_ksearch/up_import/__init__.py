"""Converting a unified-planning Problem to a lifted task, and its plans and states back to the user's own objects."""

from planning_ksearch.up_import.converter import Conversion, convert, is_classical_despite_numbers
from planning_ksearch.up_import.kind import supported_kind

__all__ = ["Conversion", "convert", "is_classical_despite_numbers", "supported_kind"]
