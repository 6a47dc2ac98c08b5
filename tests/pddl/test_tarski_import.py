import re

import pytest
from tarski import fstrips, syntax
from tarski.io import PDDLReader

from planning_ksearch import pddl
from planning_ksearch.errors import UnsupportedError
from planning_ksearch.grounding import ground
from planning_ksearch.pddl.tarski_import import from_tarski
from tests.pddl.samples import DOMAIN, PROBLEM, read

# tarski's reader has no derived predicates, and it stumbles over subtypes.
PLAIN = re.sub(r";.*|\(:derived.*|:derived-predicates", "", DOMAIN).replace("town port - place", "place")
ONE_TYPE = PROBLEM.replace("town", "place").replace("port", "place")
PLAIN = PLAIN.replace("town", "place").replace("(near ?t)", "(at ?t)").replace("(near ?p)", "(road ?t ?p)")


def parsed(domain=PLAIN):
    reader = PDDLReader(raise_on_error=True)
    reader.parse_domain_string(domain)
    return reader.parse_instance_string(ONE_TYPE)


def test_tarskis_reader_gives_the_same_task_and_its_problem_is_unchanged():
    problem = parsed()

    def picture():
        return [action.print() for action in problem.actions.values()], str(problem.init), str(problem.language)

    before = picture()
    assert ground(from_tarski(problem)) == ground(read(PLAIN, ONE_TYPE))
    assert picture() == before


def test_a_problem_built_by_hand_with_capitals_and_a_long_goal():
    language = fstrips.language("lamps")
    lamp = language.sort("Lamp")
    lit, variable = language.predicate("Lit", lamp), language.variable("x", lamp)
    problem = fstrips.create_fstrips_problem(language)
    problem.goal = syntax.land(*(lit(language.constant(f"L{i}", lamp)) for i in range(1200)))
    problem.action("Light", [variable], ~lit(variable), [fstrips.AddEffect(lit(variable))])
    lifted = from_tarski(problem)
    assert len(ground(lifted).actions) == 1200
    assert [str(a) for a in ground(lifted, goals=[pddl.parse_goal("(lit l7)", lifted)]).actions] == ["Light L7"]


def test_numeric_conditions_are_refused():
    with pytest.raises(UnsupportedError, match="numeric"):
        from_tarski(parsed(PLAIN.replace("(at ?a) (road", "(> (total-cost) 1) (road")))
