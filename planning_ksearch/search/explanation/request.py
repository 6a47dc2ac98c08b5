"""The request for an explanation."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

from planning_ksearch import pddl
from planning_ksearch.errors import LimitReached, OptionError, warn
from planning_ksearch.model.plan import Plan
from planning_ksearch.model.problem import HeuristicChoice, Problem
from planning_ksearch.pddl.partial_order import OrderedStep, PartialOrder, partial_order
from planning_ksearch.runtime.checks import Number, anything, at_least, flag
from planning_ksearch.runtime.options import Option
from planning_ksearch.runtime.run import Run
from planning_ksearch.scheduling.sharing import Mode
from planning_ksearch.search.approximation import Approximation
from planning_ksearch.search.explanation.answers import Explanation
from planning_ksearch.search.explanation.best_plans import OnePlan, WithAndWithout
from planning_ksearch.search.explanation.conflicts import Conflicts
from planning_ksearch.search.explanation.findings import BestPlan, GoalConflicts, Why
from planning_ksearch.search.explanation.sentences import about_constraints
from planning_ksearch.search.request import Request
from planning_ksearch.search.results import Batches, Results, Statistics
from planning_ksearch.search.topk.request import TopKRequest
from planning_ksearch.tasks.step_patterns import read_pattern
from planning_ksearch.tasks.task import Task
from planning_ksearch.tasks.written_plans import written_plans

_QUESTIONS = ("plan", "why", "why_not", "conflicts")


class ExplainRequest(Request, Approximation):
    plan = Option(None, anything, "explain the plan in this file, and not an optimal one", metavar="FILE", parse=Path)
    why = Option(None, anything, 'compare the best plans with and without a step, such as "drive a b"', metavar="STEP")
    why_not = Option(None, anything, "the same, for a step that the best plan lacks", metavar="STEP")
    conflicts = Option(False, flag, "which parts of the goal no plan reaches together, and the most that one does")
    max_cost = Option(None, at_least(0), "only plans that cost at most C", metavar="C")

    def check(self) -> None:
        Approximation.check(self)
        asked = [name for name in _QUESTIONS if self._is_given(name)]
        if len(asked) > 1:
            first, second = map(self.spell, asked[:2])
            raise OptionError(f"{first} cannot go with {second}: each asks a question of its own, so choose one")
        if self.plan is not None:
            for name in filter(self._is_given, (*Approximation.declared, "max_cost", "using", "avoiding")):
                raise OptionError(f"{self.spell(name)} cannot go with {self.spell('plan')}: no plan is searched for")
        if self.conflicts and self.mode is not Mode.EXACT:
            cause = "a conflict is proved or of no use, and the plans need not be optimal anyway"
            raise OptionError(f"{self.spell(self.mode.value)} cannot go with {self.spell('conflicts')}: {cause}")
        if self.conflicts and callable(self.heuristic):
            raise OptionError("conflicts need a heuristic by name: a function estimates only the whole goal")
        self.step = self.why_not if self.why is None else self.why
        if self.step is not None and self.anytime:
            cause = "the first of the two searches would take all the time"
            raise OptionError(f"{self.spell('anytime')} cannot go with {self.spell(asked[0])}: {cause}")
        self.one_plan = TopKRequest(self.given | {"k": 1}, self.spell)

    def _is_given(self, name: str) -> bool:
        value = getattr(self, name)
        return bool(value) if self.declared[name].default is not None else value is not None

    def _answer(self, problem: Problem[Any], run: Run) -> Results[Explanation]:
        """The stream has one result, even after a limit."""
        if not isinstance(problem, Task):
            raise OptionError("only a planning task can be explained, since a graph's steps have no conditions")
        task = problem
        constraints = about_constraints(
            *([f"({read_pattern(given, task._lifted)})" for given in some] for some in (self.using, self.avoiding))
        )

        def batches() -> Batches[Explanation]:
            with closing(run):
                if self.conflicts:
                    status, fields = self._explain_conflicts(task, run)
                elif self.step is not None:
                    status, fields = self._explain_step(task, run)
                elif self.plan is not None:
                    status, fields = self._explain_given_plan(task, run)
                else:
                    status, fields = self._explain_best_plan(task, run)
            reason = run.reason() if status == "unsolvable" else None
            statistics = Statistics(*run.totals(), run.seconds(), dict(run.details))
            fields |= {"_max_cost": self.max_cost, "_constraints": constraints}
            yield [Explanation(status, statistics, reason=reason, **fields)]
            return status

        return Results(run, batches())

    def nothing_known(self) -> Explanation:
        """An answer to this question for a run that has ended before the search."""
        why, goals = None if self.step is None else Why(str(self.step)), GoalConflicts() if self.conflicts else None
        return Explanation("error", Statistics(0, 0, 0, {}, {}), why=why, _goals=goals)

    def _explain_conflicts(self, task: Task, run: Run) -> tuple[str, dict[str, Any]]:
        conflicts = Conflicts()
        limit = _limit_in(run, lambda: conflicts.search(task, self.one_plan, run))
        found = conflicts.findings(run.budget.with_grace())
        return limit if limit and not found.complete else "solved", {"_goals": found}

    def _explain_step(self, task: Task, run: Run) -> tuple[str, dict[str, Any]]:
        both = WithAndWithout(task, self.step)
        limit = _limit_in(run, lambda: both.search(self.one_plan, run))
        advice = f"Use {self.spell('quick')} to compare good plans without proving them the best."
        return limit or both.overall.status, {"why": both.findings(), "_advice": advice * self._could_be_quicker(limit)}

    def _explain_given_plan(self, task: Task, run: Run) -> tuple[str, dict[str, Any]]:
        written, *others = written_plans(self.plan)
        if others:
            warn(f"there are {len(others) + 1:,} plans, and only the first is explained")
        goal = None if written.goal is None else pddl.parse_goal(written.goal, task._lifted, "<goal of the plan>")
        fields: dict[str, Any] = {"_is_given": True}

        def explain() -> None:
            order = partial_order(task._lifted, written.steps, run.budget, goal, written.together)
            fields.update(steps=order.steps, _best=BestPlan(_plan(order)))

        return _limit_in(run, explain) or "solved", fields

    def _explain_best_plan(self, task: Task, run: Run) -> tuple[str, dict[str, Any]]:
        search, steps = OnePlan(), list[OrderedStep]()

        def explain(plan: Plan) -> None:
            budget = run.budget.with_grace()
            order = partial_order(task._lifted, plan.actions, budget)
            # Even an optimal plan may have needless steps, if they are free. A constraint may have asked for them.
            while not self.using and not all(step.needed for step in order.steps):
                order = partial_order(task._lifted, [step.action for step in order.steps if step.needed], budget)
            steps[:] = order.steps
            search.best = search.best._replace(plan=_plan(order), proved=order.cost <= search.best.lower_bound)

        limit, advice = _limit_in(run, lambda: search.search(task, self.one_plan, run)), ""
        if (plan := search.best.plan) is not None:
            limit = _limit_in(run, lambda: explain(plan)) or limit
        elif self._could_be_quicker(limit):
            advice = f"Use {self.spell('quick')} to explain a plan that need not be optimal, "
            advice += f"or {self.spell('plan')} to explain one that you have."
        elif search.best.proved and not self.using:
            advice = f"Use {self.spell('conflicts')} to see which parts of the goal can be reached."
        return limit or search.status, {"steps": tuple(steps), "_best": search.best, "_advice": advice}

    def _could_be_quicker(self, limit: str | None) -> bool:
        return limit is not None and self.mode is Mode.EXACT


def _plan(order: PartialOrder) -> Plan:
    return Plan(order.cost, tuple(step.action for step in order.steps))


def _limit_in(run: Run, work: Callable[[], object]) -> str | None:
    """Do the work. Returns the status of the limit that ended it, if one did."""
    try:
        with run.phase("search"):
            work()
    except LimitReached as limit:
        return limit.status
    except MemoryError:
        return "memout"
    return None


def explain(
    task: Task,
    plan: object = ExplainRequest.plan,
    *,
    why: object = ExplainRequest.why,
    why_not: object = ExplainRequest.why_not,
    conflicts: bool = ExplainRequest.conflicts,
    max_cost: Number | None = ExplainRequest.max_cost,
    quick: bool = ExplainRequest.quick,
    suboptimality: Number | None = ExplainRequest.suboptimality,
    anytime: bool = ExplainRequest.anytime,
    heuristic: HeuristicChoice = ExplainRequest.heuristic,
    using: Iterable[Any] = ExplainRequest.using,
    avoiding: Iterable[Any] = ExplainRequest.avoiding,
    keep_all_actions: bool = ExplainRequest.keep_all_actions,
    time_limit: float | str | None = ExplainRequest.time_limit,
    memory_limit: int | str | None = ExplainRequest.memory_limit,
    threads: int | None = ExplainRequest.threads,
) -> Explanation:
    """Explain the steps of a plan, what one step is worth, or which parts of the goal exclude each other.

    By default it finds an optimal plan, and says what each step provides and which steps must come before it. Every
    order that this allows is a plan of the same cost. Give at most one of `plan`, `why`, `why_not` and `conflicts`.

    Args:
        task: A task from `load`.
        plan: The plan to explain in place of an optimal one: a `Plan`, a list of steps such as `"move a b"`,
            unified-planning's `SequentialPlan`, or the path or the text of a plan file.
        why: A step, or a pattern such as `"drive * depot"`. Compare the best plans with and without it.
        why_not: The same as `why`, for a step that the best plan lacks.
        conflicts: Find each smallest set of the goal's conjuncts that no plan reaches together, and each largest set
            that one does. Each case of a `forall` counts as a conjunct.
        max_cost: Consider only the plans that cost at most this much.
        quick: Take the first plans that are found, even if they are not the best. It does not go with `conflicts`.
        suboptimality: Like `quick`, but go on until the plans are proved to cost at most this many times the best.
        anytime: Like `quick`, but go on until the plans are proved to be the best. At a limit the best found is
            explained. It does not go with `why` and `why_not` either.
        heuristic: A name or a function, as for `top_k`. With `conflicts` it must be a name.
        using: Consider only the plans that have a step for each of these patterns.
        avoiding: Consider only the plans that have no step that matches one of these patterns.
        keep_all_actions: Also use the actions that cannot help to reach the goal, which changes no cost.
        time_limit: The wall-clock time from this call on, in seconds or as text such as `"30m"`.
        memory_limit: How much the process may grow, in bytes or as text such as `"500M"`.
        threads: How many cores to use, which never changes the answer. By default up to two are used.

    Returns:
        An `Explanation`. Reaching a limit is no error: its `status` names the limit, and it has what was proved.

    Raises:
        OptionError: If an option is wrong or cannot go with another, or if a step can match no action.
        InputError: If the plan is invalid or its file is malformed, if a cost is negative, or if the costs are too
            large to add up.

    Examples:
        >>> from importlib.resources import files
        >>> import planning_ksearch as ks
        >>> task = ks.load(files("pddl_benchmarks") / "domains/courier/p01.pddl")
        >>> first = ks.explain(task).steps[0]
        >>> first.action, first.enables
        ('pick-up books depot', (Link(step=3, condition='(in-van books)'),))
        >>> why = ks.explain(task, why="drive depot school").why
        >>> why.cost_with, why.cost_without
        (13, 14)
        >>> ks.explain(task, conflicts=True, max_cost=10).conflicts
        (('(at books school)', '(at fish market)'),)

    References:
        Kambhampati and Kedar, "A Unified Framework for Explanation-Based Generalization of Partially Ordered and
        Partially Instantiated Plans".

        Eifler, Cashmore, Hoffmann, Magazzeni and Steinmetz, "A New Approach to Plan-Space Explanation: Analyzing
        Plan-Property Dependencies in Oversubscription Planning".
    """
    with ExplainRequest(locals()).answer(task) as results:
        explanation: Explanation = next(results)
    return explanation
