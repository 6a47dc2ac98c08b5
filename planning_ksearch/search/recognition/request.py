"""The request to recognize a goal, from all observations at once or from one after another."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction
from itertools import repeat
from pathlib import Path
from typing import Any, Literal, overload

from planning_ksearch import _core
from planning_ksearch.errors import InputError, LimitReached, OptionError
from planning_ksearch.grounding.task import GroundTask
from planning_ksearch.model.step_patterns import ActionPattern, Constraints, PatternIndex
from planning_ksearch.runtime.checks import Number, anything, at_least, exact, flag, shown
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.options import Option
from planning_ksearch.runtime.run import GoalsSoFar, Run
from planning_ksearch.scheduling.sharing import Mode
from planning_ksearch.search.approximation import Approximation, worst
from planning_ksearch.search.recognition.answers import Recognition
from planning_ksearch.search.recognition.evidence import Evidence
from planning_ksearch.search.recognition.hypotheses import Hypothesis
from planning_ksearch.search.recognition.inputs import read_inputs
from planning_ksearch.search.recognition.matching import Matcher
from planning_ksearch.search.recognition.posterior import Posterior, posteriors
from planning_ksearch.search.recognition.searches import Searches
from planning_ksearch.search.request import Request
from planning_ksearch.search.results import Batches, Results, Statistics
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.tasks.observations import read_observation
from planning_ksearch.tasks.step_patterns import Resolver

_MAX_DISCARD_COST, _MAX_DISCARD_DENOMINATOR = 10**9, 10**6
# Building and printing the result cannot stop at a limit, so the search leaves this much for it.
_RESULT_SECONDS_PER_GOAL, _RESULT_BYTES_PER_GOAL = 50e-6, 1400


def _beta(what: str, value: object) -> Fraction:
    if (beta := exact(what, value, 0)) is None:
        raise OptionError(f"{what} must be a finite number, not {value!r}")
    return beta


def _discard_cost(what: str, value: object) -> Fraction | None:
    cost = at_least(0)(what, value)
    if cost is not None and (cost > _MAX_DISCARD_COST or cost.denominator > _MAX_DISCARD_DENOMINATOR):
        allowed = f"at most {_MAX_DISCARD_COST:,}, with at most 6 decimal places"
        raise OptionError(f"{what} must be {allowed}, not {shown(value)}")
    return cost


class RecognitionRequest(Request, Approximation):
    goals = Option(None, anything, "one PDDL formula a line, or a hyps.dat", metavar="FILE", parse=Path)
    observations = Option(None, anything, "the observed actions in order, as in an obs.dat", metavar="FILE", parse=Path)
    true_goal = Option(None, anything, "the goal to mark as true, as in a real_hyp.dat", metavar="FILE", parse=Path)
    priors = Option(None, anything, "a prior probability for each goal, one a line", metavar="FILE", parse=Path)
    beta = Option(1, _beta, "how strongly the agent prefers cheap plans", metavar="B")
    discard_cost = Option(None, _discard_cost, "let a plan leave out an observation at this price", metavar="C")
    online = Option(False, flag, "update the probabilities after each observation")

    def answer(self, problem: object) -> Results[Recognition]:
        """The stream has one result. With `online` it has one before the first observation and one after each.

        A limit that is reached while the inputs are read raises LimitReached.
        """
        return self._answer(problem, self.start())

    def _answer(self, problem: object, run: Run) -> Results[Recognition]:
        state = RecognitionState(self, problem, run)
        state.leave_room_for_result(run.budget)
        observations, run.goals = state.inputs.observations, state.so_far()

        def batches() -> Batches[Recognition]:
            state.observe(() if self.online else observations)
            yield [result := state.answer(run)]
            pending = iter(observations if self.online else ())
            status = None
            for observation in pending:
                state.observe([observation])
                if isinstance(observations, list) and (limit := _limit_passed(run.budget)):
                    # The updates in between are left out, but the last result is always about all observations.
                    status = limit if state.observe(pending) else None
                yield [result := state.answer(run)]
            run.diagnosis = lambda goal: result.reason
            return status or result.status

        return Results(run, batches())


def _limit_passed(budget: Budget) -> str | None:
    try:
        budget.check()
    except LimitReached as limit:
        return limit.status
    return None


def _likeliest(ranked: Sequence[Posterior]) -> tuple[int, ...]:
    return tuple(goal for goal, posterior in enumerate(ranked) if posterior.possible and posterior.rank[0] == 1)


class RecognitionState:
    """One problem, with what has been proved about it. It may take further observations between two answers."""

    def __init__(self, request: RecognitionRequest, task: object, run: Run) -> None:
        with run.phase("read"):
            self.inputs = read_inputs(task, request.given, budget := run.budget.with_grace())
            self._evidence = [Evidence(request.discard_cost) for _ in budget.watch(self.inputs.goals)]
            self.leave_room_for_result(budget)
            budget.check(extra_bytes=1)  # without extra bytes, a check measures the memory only now and then
        self.observed: list[ActionPattern] = []
        self._request = request
        self._texts: list[str] = []
        self._text_of = functools.cache(ActionPattern.__str__)
        self._searches: Searches | None = None
        # The run that grounded the task, and what it found.
        self._grounding: tuple[Run, GroundTask] | None = None

    def leave_room_for_result(self, budget: Budget) -> None:
        goals = len(self.inputs.goals)
        budget.set_aside(goals * _RESULT_SECONDS_PER_GOAL, goals * _RESULT_BYTES_PER_GOAL)

    def observe(self, observations: Iterable[ActionPattern]) -> bool:
        """Returns whether there were any."""
        if added := list(observations):
            self.observed += added
            self._texts += map(self._text_of, added)
            for evidence in self._evidence:
                evidence.observe()
        return bool(added)

    def answer(self, run: Run) -> Recognition:
        with closing(run):
            limit = self._search(run)
        request, labels, evidence = self._request, self.inputs.labels, self._evidence
        ranked = posteriors(evidence, self.inputs.priors, request.beta)
        best = _likeliest(ranked)
        if request.mode is Mode.EXACT:
            goals = tuple(map(Hypothesis.of, labels, evidence, ranked))
        else:
            found = posteriors(evidence, self.inputs.priors, request.beta, as_found=True)
            seem_best = _likeliest(found)
            goals = tuple(map(Hypothesis.as_found, labels, evidence, ranked, found if seem_best else repeat(None)))
            best = seem_best or best
        status = "solved" if best else "unsolvable"
        if not all(each.is_answered(request) for each in evidence):
            status = limit or "memout"  # a search gives up a single goal only for lack of memory
        statistics = Statistics(*run.totals(), run.seconds(), dict(run.details))
        reason = self._reason(goals) if status == "unsolvable" else None
        result = Recognition(status, goals, best, self.inputs.true_goal, tuple(self._texts), statistics, reason)
        if request.mode is Mode.EXACT:
            return result
        return replace(
            result,
            proved=all(goal.proved for goal in goals),
            lower_bound=min(min(goal.bounds.cost_with[0], goal.bounds.cost_without[0]) for goal in goals),
            suboptimality=worst([goal.suboptimality for goal in goals]),
        )

    def so_far(self) -> Callable[[], GoalsSoFar]:
        evidence, request = self._evidence, self._request  # the run must not keep the searches alive
        return lambda: GoalsSoFar(sum(each.is_answered(request) for each in evidence), len(evidence))

    def _reason(self, goals: Sequence[Hypothesis]) -> str:
        assert self._grounding is not None
        run, ground = self._grounding
        if any(goal.plan is not None for goal in goals):
            return "every goal that explains the observations has the prior 0"
        if all(goal.cost_without is None for goal in goals):
            with suppress(_core.CostOverflow):  # the diagnosis may look at costlier paths than the search did
                if reason := run.reason(0):
                    return f"no goal has a plan; for the first, {reason}"
            return "no goal has a plan"
        distinct, usable = dict.fromkeys(self.observed), {operator.action for operator in ground.operators}
        index = PatternIndex(distinct)
        possible = {pattern for action in usable for pattern in index.matching(*ground.actions[action])}
        for observation in distinct:
            if observation not in possible:
                return f"observation {self.observed.index(observation) + 1}, ({observation}), can occur in no plan"
        return "no plan for any goal has all the observations in their order"

    def _search(self, run: Run) -> str | None:
        """Returns the limit that ended the search, if one did."""
        try:
            with run.phase("search"):
                # The budget is lenient, so that the plans found before a limit still give bounds.
                matcher = Matcher(self.observed, run.budget.with_grace())
                for evidence in self._evidence:
                    evidence.review_plans(matcher)
                self._searches = self._searches or self._prepare(run)
                with closing(self._searches.steps(run, tuple(self.observed))) as steps:
                    for _ in steps:
                        pass
        except LimitReached as limit:
            return limit.status
        except MemoryError:
            return "memout"
        except _core.CostOverflow as error:
            raise InputError(f"the costs overflow: {error}; make them smaller or less finely divided") from None
        return None

    def _prepare(self, run: Run) -> Searches:
        request, inputs = self._request, self.inputs
        # If more observations may come, every action must be kept, since any of them could be observed.
        open_ended = isinstance(inputs.observations, Iterator)
        instance = inputs.task._prepare(
            run,
            goals=inputs.goals,
            keep_all_actions=request.keep_all_actions or open_ended,
            constraints=Constraints(request.using, request.avoiding),
            observed=() if open_ended else list(inputs.observations),
        )
        self._grounding = run, instance.ground
        shared = {name: getattr(request, name) for name in ("heuristic", *Approximation.declared)}
        return Searches(instance, inputs.labels, self._evidence, TopKRequest(shared | {"k": 1}), request.discard_cost)


@overload
def recognize(task: object, *arguments: Any, online: Literal[True], **options: Any) -> Results[Recognition]: ...
@overload
def recognize(task: object, *arguments: Any, online: Literal[False] = False, **options: Any) -> Recognition: ...
def recognize(  # type: ignore[misc]
    task: object,
    goals: Iterable[Any] | os.PathLike[str] | None = RecognitionRequest.goals,
    observations: Any = RecognitionRequest.observations,
    *,
    true_goal: Any = RecognitionRequest.true_goal,
    priors: Iterable[Number] | os.PathLike[str] | None = RecognitionRequest.priors,
    beta: Number = RecognitionRequest.beta,
    discard_cost: Number | None = RecognitionRequest.discard_cost,
    online: bool = RecognitionRequest.online,
    quick: bool = RecognitionRequest.quick,
    suboptimality: Number | None = RecognitionRequest.suboptimality,
    anytime: bool = RecognitionRequest.anytime,
    heuristic: str | Callable[[Any, Any], float | None] = RecognitionRequest.heuristic,
    using: Iterable[Any] = RecognitionRequest.using,
    avoiding: Iterable[Any] = RecognitionRequest.avoiding,
    keep_all_actions: bool = RecognitionRequest.keep_all_actions,
    time_limit: float | str | None = RecognitionRequest.time_limit,
    memory_limit: int | str | None = RecognitionRequest.memory_limit,
    threads: int | None = RecognitionRequest.threads,
) -> Recognition | Results[Recognition]:
    """Work out how likely each candidate goal is, given some actions that an agent was seen to take.

    For each goal, `cost_with` is the cost of its cheapest plan that contains the observations in their order, and
    `cost_without` is that of its cheapest plan that does not. The goal's likelihood is
    `1 / (1 + exp(beta * (cost_with - cost_without)))`. The arguments that you give replace the files of an archive.

    Args:
        task: A task from `load`, a unified-planning problem, or the path of an archive or folder that also holds the
            goals and the observations.
        goals: The candidate goals, as a list of PDDL formulas or the `pathlib.Path` of a file of them. With a
            unified-planning problem they may also be its expressions.
        observations: The observed actions in their order, as a list such as `["drive depot market"]`, a plan, or the
            `pathlib.Path` of a file.
        true_goal: The goal that the agent really had. It is only marked in the result.
        priors: A prior weight for each goal, or the path of a file of them. By default all goals are equally likely.
        beta: How strongly the agent prefers cheap plans. It must be at least 0.
        discard_cost: Let a plan leave out an observation at this price. By default a plan must explain them all.
        online: Return a result before the first observation, and another after each.
        quick: Use the first plans that are found, even if they are not the cheapest. The probabilities then follow from
            their costs, and each goal's `bounds` give the ranges that are proved.
        suboptimality: Like `quick`, but go on until each cost is proved to be at most this many times the true one.
        anytime: Like `quick`, but go on until the result is exact. At a limit it follows from the best plans found.
        heuristic: A name as for `top_k`, or a function that maps a state and a goal to a lower bound on the cost
            between them.
        using: Take only the plans that have a step for each of these patterns, such as `"drive * depot"`.
        avoiding: Take only the plans that have no step that matches one of these patterns.
        keep_all_actions: Also use the actions that cannot help to reach the goal.
        time_limit: The wall-clock time from this call on, in seconds or as text such as `"30m"`.
        memory_limit: How much the process may grow, in bytes or as text such as `"500M"`.
        threads: How many cores to use, which never changes the answer. By default up to two are used.

    Returns:
        A `Recognition`, or with `online` an iterator over them. If a limit ends the search, the result has bounds on
        the values that are not known.

    Raises:
        OptionError: If there are no goals, if an option is wrong, or if `task` is a graph.
        InputError: If a file or a goal is malformed, or if an observation is not an action of the task.
        LimitReached: If a limit is reached while the inputs are being read.

    Examples:
        >>> from importlib.resources import files
        >>> import planning_ksearch as ks
        >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
        >>> result = ks.recognize(task, ["(at fish market)", "(at books market)"], ["pick-up fish harbour"])
        >>> [result.goals[index].goal for index in result.best]
        ['(at fish market)']

    References:
        Ramírez and Geffner, "Probabilistic Plan Recognition Using Off-the-Shelf Classical Planners".
    """
    results = RecognitionRequest(locals()).answer(task)
    return results if online else next(results)


class Recognizer:
    """Recognize a goal from one observation at a time, and keep what has been proved between the calls.

    It starts with no observations, even if an archive has some. The limits apply to each call separately.

    Args:
        task: A task from `load`, a unified-planning problem, or the path of an archive or folder that also holds the
            goals and the observations.
        goals: The candidate goals, as a list of PDDL formulas or the `pathlib.Path` of a file of them. With a
            unified-planning problem they may also be its expressions.
        **options: Any keyword argument of `recognize`, except `observations` and `online`.

    Raises:
        TypeError: If a keyword argument is unknown.
        OptionError: If there are no goals, if an option is wrong, or if `task` is a graph.
        InputError: If a file or a goal is malformed.
        LimitReached: If a limit is reached while the inputs are being read.

    Examples:
        >>> from importlib.resources import files
        >>> import planning_ksearch as ks
        >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
        >>> recognizer = ks.Recognizer(task, ["(at fish market)", "(at books market)"])
        >>> [recognizer.observe(action).best for action in ("pick-up books depot", "pick-up fish harbour")]
        [(1,), (0,)]
    """

    def __init__(self, task: object, goals: Iterable[Any] | os.PathLike[str] | None = None, **options: Any) -> None:
        if unknown := options.keys() - (RecognitionRequest.declared.keys() - {"observations", "online"}):
            raise TypeError(f"Recognizer() got an unexpected keyword argument {min(unknown)!r}")
        self._request = RecognitionRequest({**options, "goals": goals, "observations": iter(()), "online": True})
        self._state = RecognitionState(self._request, task, self._request.start())
        self._resolver = Resolver(self._state.inputs.task._lifted)

    def observe(self, action: Any) -> Recognition:
        """Add one observation, and update the probabilities.

        Args:
            action: The observed action, as text such as `"drive depot market"`, an `Action`, or unified-planning's
                `ActionInstance`.

        Returns:
            The result for all observations so far.

        Raises:
            InputError: If the task has no such action. The recognizer then stays as it was.
            OptionError: If `action` is none of the types above.

        Examples:
            >>> from importlib.resources import files
            >>> import planning_ksearch as ks
            >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
            >>> recognizer = ks.Recognizer(task, ["(at fish market)", "(at books market)"])
            >>> recognizer.observe("pick-up fish harbour").best
            (0,)
        """
        number = len(self._state.observed) + 1
        self._state.observe([read_observation(action, number, self._resolver)])
        return self.result()

    def result(self) -> Recognition:
        """Return the result for the observations so far, and search again for whatever a limit left open.

        Returns:
            The probabilities of the goals. Before the first observation these are the priors of the goals that have a
            plan.

        Raises:
            OptionError: If the heuristic is unknown, or if a pattern can match no action.
            InputError: If a cost is negative or the costs are too large to add up.

        Examples:
            >>> from importlib.resources import files
            >>> import planning_ksearch as ks
            >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
            >>> recognizer = ks.Recognizer(task, ["(at fish market)", "(at books market)"])
            >>> [goal.probability for goal in recognizer.result()]
            [0.5, 0.5]
        """
        run = self._request.start()
        self._state.leave_room_for_result(run.budget)
        return self._state.answer(run)
