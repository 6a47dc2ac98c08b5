"""unified-planning's contract for oneshot and anytime planners, kept once for all our engines."""

from __future__ import annotations

import inspect
import os
import time
import warnings
from abc import abstractmethod
from collections import deque
from collections.abc import Iterator
from typing import IO, Any, ClassVar

from unified_planning.engines import Engine, OptimalityGuarantee, PlanGenerationResult
from unified_planning.engines.mixins import AnytimePlannerMixin, OneshotPlannerMixin
from unified_planning.model import ProblemKind

from planning_ksearch import up_import
from planning_ksearch.engines.call import Call
from planning_ksearch.errors import InputError, LimitReached, OptionError
from planning_ksearch.files.writing import check_destination
from planning_ksearch.model.problem import HeuristicChoice
from planning_ksearch.output.plan_files import PlanFiles
from planning_ksearch.output.recorder import Recorder
from planning_ksearch.runtime.limits import Budget


class Planner(Engine, OneshotPlannerMixin, AnytimePlannerMixin):
    """A subclass takes its own parameters, passes the others on, and implements `_search`."""

    NAME: ClassVar[str]

    def __init__(
        self,
        *,
        heuristic: HeuristicChoice = "auto",
        admissible: bool = False,
        keep_all_actions: bool = False,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        plan_file: str | os.PathLike[str] | None = None,
        dot: str | os.PathLike[str] | None = None,
        summary: bool = False,
        **unknown: object,
    ) -> None:
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)
        AnytimePlannerMixin.__init__(self)
        if unknown:
            known = ", ".join(self._parameters())
            raise OptionError(f"{self.NAME} has no parameter {min(unknown)!r}; choose from {known}")
        check_flags(admissible=admissible, keep_all_actions=keep_all_actions, summary=summary)
        Budget(time_limit, memory_limit)  # refuses a malformed limit now, and not at the first call
        self._heuristic, self._admissible, self._keep_all_actions = heuristic, admissible, keep_all_actions
        self._time_limit, self._memory_limit = time_limit, memory_limit
        self._plan_file, self._dot = file_name("plan_file", plan_file), file_name("dot", dot)
        self._summary = summary

    @abstractmethod
    def _search(self, call: Call) -> Iterator[PlanGenerationResult]:
        """INTERMEDIATE results, and then one final result."""

    @property
    def name(self) -> str:
        return self.NAME

    @staticmethod
    def supported_kind() -> ProblemKind:
        return up_import.supported_kind()

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        return bool(problem_kind <= up_import.supported_kind())

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        return True

    # The clock starts in these two, since the mixins work out the problem's kind before they hand over.

    def solve(self, *args: Any, **kwargs: Any) -> PlanGenerationResult:
        return super().solve(*args, _started=time.monotonic(), **kwargs)

    def get_solutions(self, *args: Any, **kwargs: Any) -> Iterator[PlanGenerationResult]:
        yield from super().get_solutions(*args, _started=time.monotonic(), **kwargs)

    def _solve(
        self, problem: Any, heuristic: Any = None, timeout: float | None = None, output_stream: IO[str] | None = None
    ) -> PlanGenerationResult:
        return self._solve_with_params(problem, heuristic, timeout, output_stream)

    def _get_solutions(
        self, problem: Any, timeout: float | None = None, output_stream: IO[str] | None = None
    ) -> Iterator[PlanGenerationResult]:
        return self._get_solutions_with_params(problem, timeout, output_stream)

    def _solve_with_params(
        self,
        problem: Any,
        heuristic: Any = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
        warm_start_plan: Any = None,
        **kwargs: Any,
    ) -> PlanGenerationResult:
        if isinstance(heuristic, int | float) and timeout is None:
            heuristic, timeout = None, heuristic  # Parallel passes its timeout in the heuristic's place
        arguments = kwargs | {"heuristic": heuristic, "warm_start_plan": warm_start_plan}
        return deque(self._stream(problem, True, timeout, output_stream, arguments), maxlen=1).pop()

    def _get_solutions_with_params(
        self,
        problem: Any,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
        warm_start_plan: Any = None,
        **kwargs: Any,
    ) -> Iterator[PlanGenerationResult]:
        return self._stream(problem, False, timeout, output_stream, kwargs | {"warm_start_plan": warm_start_plan})

    def _stream(
        self, problem: Any, oneshot: bool, timeout: float | None, output: IO[str] | None, arguments: dict[str, Any]
    ) -> Iterator[PlanGenerationResult]:
        Budget(timeout)
        heuristic = arguments.pop("heuristic", None)
        call = Call(
            self.NAME,
            problem,
            oneshot=oneshot,
            started=arguments.pop("_started", time.monotonic()),
            time_limit=min((limit for limit in (timeout, self._time_limit) if limit is not None), default=None),
            memory_limit=self._memory_limit,
            heuristic=self._heuristic if heuristic is None else heuristic,
            admissible=self._admissible,
            output_stream=output,
            recorder=self._recorder(),
        )
        for name, value in arguments.items():
            if value is not None:
                warnings.warn(f"{self.NAME} ignores the argument {name}", stacklevel=2)
        try:
            yield from self._search(call)
        except InputError as error:
            if error.file is not None:
                raise  # the fault is in a goal's text or in a config, and not in the problem
            yield call.unsupported(str(error))
        except LimitReached as limit:
            yield call.final(limit.status, None, None)
        except MemoryError:
            yield call.final("memout", None, None)

    def _recorder(self) -> Recorder:
        if self._dot is not None:
            check_destination("dot", self._dot)
        # One planner serves many problems, and a second call must not overwrite the plans of the first.
        files = None if self._plan_file is None else PlanFiles("plan_file", self._plan_file, replace=False)
        return Recorder(files, self._dot, self._summary)

    @classmethod
    def _parameters(cls) -> list[str]:
        signatures = (inspect.signature(kind) for kind in cls.__mro__ if issubclass(kind, Planner))
        parameters = (parameter for signature in signatures for parameter in signature.parameters.values())
        return sorted({parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY})


def file_name(parameter: str, path: object) -> str | None:
    if path is not None and not isinstance(path, str | os.PathLike):
        raise OptionError(f"{parameter} must be a file name, not {path!r}")
    return None if path is None else os.fspath(path)


def check_flags(**flags: object) -> None:
    """The text "false" would otherwise count as true."""
    for name, value in flags.items():
        if value not in (True, False, None):
            raise OptionError(f"{name} must be True or False, not {value!r}")
