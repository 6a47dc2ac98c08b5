"""unified-planning's contract for oneshot and anytime planners, kept once for all our engines."""

from __future__ import annotations

import copy
import time
import warnings
from abc import abstractmethod
from collections import deque
from collections.abc import Iterator
from typing import Any, ClassVar, Generic, Self, TypeVar

from unified_planning.engines import Engine, OptimalityGuarantee, PlanGenerationResult
from unified_planning.engines.mixins import AnytimePlannerMixin, OneshotPlannerMixin
from unified_planning.exceptions import UPUsageError
from unified_planning.model import ProblemKind

from planning_ksearch import up_import
from planning_ksearch.engines.call import Call, Output
from planning_ksearch.errors import InputError, LimitReached, OptionError
from planning_ksearch.files.claims import guarded
from planning_ksearch.output import graphviz
from planning_ksearch.output.plan_files import PlanFiles
from planning_ksearch.output.recorder import Outputs, Recorder
from planning_ksearch.runtime.checks import flag
from planning_ksearch.runtime.options import Option
from planning_ksearch.runtime.quantities import seconds
from planning_ksearch.search.request import Request

Asked = TypeVar("Asked", bound=Request)
Own = TypeVar("Own", bound="Parameters")


class Parameters(Outputs):
    """What an engine takes beside the options of its request."""

    admissible = Option(False, flag)
    partial_order = Option(False, flag)


def spell(option: str) -> str:
    """unified-planning's users know up-symk's name for k."""
    return "number_of_plans" if option in ("k", "n") else option


class Planner(Engine, OneshotPlannerMixin, AnytimePlannerMixin, Generic[Asked, Own]):
    """A subclass names its request and its own parameters, and implements `_search`."""

    NAME: ClassVar[str]
    REQUEST: type[Asked]
    PARAMETERS: type[Own]
    USES_WARM_START: ClassVar[bool] = True
    _kind_check_is_postponed = False

    def __init__(self, **params: Any) -> None:
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)
        AnytimePlannerMixin.__init__(self)
        names = {spell(name): name for name in self.REQUEST.declared | self.PARAMETERS.declared}
        del names["known_plan"]  # it comes with each call, as `warm_start_plan`
        if unknown := params.keys() - names:
            raise OptionError(f"{self.NAME} has no parameter {min(unknown)!r}; choose from {', '.join(sorted(names))}")
        given = {names[name]: value for name, value in params.items() if value is not ...}
        self._request, self._own = self.REQUEST(given, spell), self.PARAMETERS(given)

    @abstractmethod
    def _search(self, call: Call) -> Iterator[PlanGenerationResult]:
        """INTERMEDIATE results, and then one final result."""

    @property
    def name(self) -> str:
        """The name under which `register` adds the engine."""
        return self.NAME

    @staticmethod
    def supported_kind() -> ProblemKind:
        """Describe the problems for which unified-planning may select the engine. It raises no errors.

        Returns:
            The features of classical planning, including conditional effects and action costs.

        Examples:
            >>> from planning_ksearch.engines import KSearch
            >>> KSearch.supported_kind().has_conditional_effects()
            True
        """
        return up_import.supported_kind()

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        """Say whether the engine supports a kind of problem. It raises no errors.

        Args:
            problem_kind: The `kind` of a problem.

        Returns:
            Whether all its features are in `supported_kind`.

        Examples:
            >>> from unified_planning.model import ProblemKind
            >>> from planning_ksearch.engines import KSearch
            >>> KSearch.supports(ProblemKind(["ACTION_BASED", "CONTINUOUS_TIME"]))
            False
        """
        return bool(problem_kind <= up_import.supported_kind())

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        """Say whether the engine gives a guarantee as a oneshot planner. It raises no errors.

        Args:
            optimality_guarantee: The guarantee that is asked for.

        Returns:
            True for every guarantee, since the plan is a cheapest one.

        Examples:
            >>> from unified_planning.engines import OptimalityGuarantee
            >>> from planning_ksearch.engines import KSearch
            >>> KSearch.satisfies(OptimalityGuarantee.SOLVED_OPTIMALLY)
            True
        """
        return True

    # The clock starts in these two, since the mixins work out the problem's kind before they hand over.

    def solve(self, problem: Any, *args: Any, **kwargs: Any) -> PlanGenerationResult:
        """Solve a problem as a oneshot planner.

        unified-planning first checks the problem's kind. It warns of an unsupported kind, or raises `UPUsageError` if
        the engine's `error_on_failed_checks` is set.

        Args:
            problem: A unified-planning `Problem`, which is left unchanged.
            *args: unified-planning's further arguments, in its order: `heuristic`, `timeout`, `output_stream` and
                `warm_start_plan`.
            **kwargs: The same arguments by name. `heuristic` maps a `State` to a number or to None, `timeout` is the
                time in seconds, `output_stream` receives a line for each plan, and `warm_start_plan` is the first
                known plan.

        Returns:
            The result. A limit, an unsolvable problem and an unsupported one are all reported by its `status`.

        Raises:
            OptionError: If the timeout or the heuristic is wrong, if a pattern can match no action, or if an output
                file cannot be written.
            InputError: If a goal's text or a config is malformed.
            EstimatorError: If an estimator fails or returns impossible bounds.

        Examples:
            >>> from importlib.resources import files
            >>> from unified_planning.io import PDDLReader
            >>> from planning_ksearch.engines import KSearch
            >>> folder = files("pddl_benchmarks") / "domains/courier"
            >>> problem = PDDLReader().parse_problem(f"{folder}/domain.pddl", f"{folder}/p01.pddl")
            >>> result = KSearch().solve(problem, timeout=60)
            >>> result.status.name, result.metrics["cost"]
            ('SOLVED_OPTIMALLY', '13')
        """
        started = time.monotonic()
        return OneshotPlannerMixin.solve(self._without_kind_check(problem), problem, *args, _started=started, **kwargs)

    def get_solutions(self, problem: Any, *args: Any, **kwargs: Any) -> Iterator[PlanGenerationResult]:
        """Solve a problem as an anytime planner. The problem's kind is checked as in `solve`.

        Args:
            problem: A unified-planning `Problem`, which is left unchanged.
            *args: unified-planning's further arguments, in its order: `timeout`, `output_stream` and `warm_start_plan`.
            **kwargs: The same arguments by name. `timeout` is the time in seconds, `output_stream` receives a line for
                each plan, and `warm_start_plan` is the first known plan.

        Yields:
            An `INTERMEDIATE` result for each plan as soon as it is known, and then one final result.

        Raises:
            OptionError: If the timeout or the heuristic is wrong, if a pattern can match no action, or if an output
                file cannot be written.
            InputError: If a goal's text or a config is malformed.
            EstimatorError: If an estimator fails or returns impossible bounds.

        Examples:
            >>> from importlib.resources import files
            >>> from unified_planning.io import PDDLReader
            >>> from planning_ksearch.engines import KSearch
            >>> folder = files("pddl_benchmarks") / "domains/courier"
            >>> problem = PDDLReader().parse_problem(f"{folder}/domain.pddl", f"{folder}/p01.pddl")
            >>> *plans, final = KSearch(number_of_plans=3).get_solutions(problem)
            >>> [result.metrics["cost"] for result in plans]
            ['13', '14', '14']
        """
        started = time.monotonic()
        yield from AnytimePlannerMixin.get_solutions(
            self._without_kind_check(problem), problem, *args, _started=started, **kwargs
        )

    def _without_kind_check(self, problem: Any) -> Self:
        """This planner, without the mixins' check of the kind where that might refuse a problem that we solve."""
        if self.skip_checks or not up_import.may_be_classical_despite_numbers(problem):
            return self
        unchecked = copy.copy(self)
        unchecked.skip_checks = unchecked._kind_check_is_postponed = True
        return unchecked

    def _check_kind(self, problem: Any) -> None:
        """What the mixins would have done, now that the problem has failed to convert."""
        if self._kind_check_is_postponed and not self.supports(problem.kind):
            message = f"We cannot establish whether {self.name} can solve this problem!"
            if self.error_on_failed_checks:
                raise UPUsageError(message)
            warnings.warn(message, stacklevel=2)

    def _solve(
        self, problem: Any, heuristic: Any = None, timeout: float | None = None, output_stream: Output = None
    ) -> PlanGenerationResult:
        return self._solve_with_params(problem, heuristic, timeout, output_stream)

    def _get_solutions(
        self, problem: Any, timeout: float | None = None, output_stream: Output = None
    ) -> Iterator[PlanGenerationResult]:
        return self._get_solutions_with_params(problem, timeout, output_stream)

    def _solve_with_params(
        self,
        problem: Any,
        heuristic: Any = None,
        timeout: float | None = None,
        output_stream: Output = None,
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
        output_stream: Output = None,
        warm_start_plan: Any = None,
        **kwargs: Any,
    ) -> Iterator[PlanGenerationResult]:
        return self._stream(problem, False, timeout, output_stream, kwargs | {"warm_start_plan": warm_start_plan})

    def _stream(
        self, problem: Any, oneshot: bool, timeout: float | None, output: Output, arguments: dict[str, Any]
    ) -> Iterator[PlanGenerationResult]:
        timeout = None if timeout is None else seconds("the time limit", timeout)
        with guarded():
            recorder = self._recorder()
        request, heuristic = self._request, arguments.pop("heuristic", None)
        call = Call(
            self.NAME,
            problem,
            request,
            oneshot=oneshot,
            started=arguments.pop("_started", time.monotonic()),
            timeout=timeout,
            heuristic=request.heuristic if heuristic is None else heuristic,
            admissible=self._own.admissible,
            output_stream=output,
            recorder=recorder,
            partial_order=self._own.partial_order,
            warm_start_plan=arguments.pop("warm_start_plan", None) if self.USES_WARM_START else None,
        )
        for name, value in arguments.items():
            if value is not None:
                warnings.warn(f"{self.NAME} ignores the argument {name}", stacklevel=2)
        try:
            yield from call.logging_warnings(self._search(call))
        except InputError as error:
            if error.file is not None:
                raise  # the fault is in a goal's text or in a config, and not in the problem
            if not call.has_converted:
                self._check_kind(problem)
            yield call.unsupported(str(error))
        except LimitReached as limit:
            yield call.cut_short(limit.status)
        except MemoryError:
            yield call.cut_short("memout")

    def _recorder(self) -> Recorder:
        if self._own.dot is not None:
            graphviz.check("dot", self._own.dot)
        # One planner serves many problems, and a second call must not overwrite the plans of the first.
        files = None if self._own.plan_file is None else PlanFiles("plan_file", self._own.plan_file, replace=False)
        return Recorder(files, self._own.dot, self._own.summary)
