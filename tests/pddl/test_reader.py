"""Files as people write them, and the errors for files that are wrong."""

import random
import re

import pytest

import planning_ksearch as ks
from planning_ksearch import pddl
from planning_ksearch.errors import InputError, UnsupportedError
from planning_ksearch.grounding import ground
from planning_ksearch.pddl import validation
from planning_ksearch.pddl.plans import read_plans
from tests.pddl.samples import DOMAIN, PROBLEM, changed, read


@pytest.mark.parametrize(
    "rewrite",
    [
        str.upper,
        lambda text: text.replace(" ", "\t"),
        lambda text: text.replace(" ", "\xa0"),
        lambda text: text.replace(" ?", "?"),
        lambda text: text.replace(" - ", " -"),
        lambda text: text.replace("\n", " ; (unbalanced\r"),
        lambda text: text.replace("(", "( ").replace(")", " " * 5000 + ")"),
        lambda text: '\ufeff(in-package "PDDL")\n' + text + "\x1a",
        lambda text: re.sub(r"\(:requirements.*", "", text),
        lambda text: re.sub(r"(?s)(\(:(?:types|objects)[^)]*\))(.*)\)", r"\2\1)", text),
        lambda text: text.replace("(at a)", "(at a) (at a) (not (at b))"),
        lambda text: text.replace("(road ?a ?b - place)", "(road ?a ?a - (either town port))"),
        lambda text: text.replace("port - place)", "port - place town - object place - place) (:constants a - town)"),
        lambda text: DOMAIN + PROBLEM,
    ],
)
def test_other_spellings_give_the_same_task(rewrite):
    assert ground(read(rewrite(DOMAIN), rewrite(PROBLEM))) == ground(read())


def test_one_name_for_everything():
    lifted = read(
        "(define (domain x) (:types x) (:predicates (x ?x - x)) (:action x :parameters (?x - x) :effect (x ?x)))",
        "(define (problem x) (:domain x) (:objects x - x) (:init) (:goal (x x)))",
    )
    assert [str(action) for action in ground(lifted).actions] == ["x x"]


def test_another_domain_name_is_a_warning():
    assert read().warnings == []
    assert read(*changed("(:domain trip)", "(:domain tour)")).warnings == [
        "problem.pddl:2: the problem is for domain 'tour', but the domain is 'trip'"
    ]


@pytest.mark.parametrize(
    ("old", "new", "place", "cause"),
    [
        ("(road a b)", "(raod a b)", "problem.pddl:4:18", "unknown predicate 'raod'; did you mean 'road'?"),
        ("(road a b)", "(road a bb)", "problem.pddl:4:25", "unknown object 'bb'; did you mean 'b'?"),
        ("(road a b)", "(road a)", "problem.pddl:4:17", "'road' takes 2 arguments but has 1"),
        ("(?t - town)", "(?t - twon)", "domain.pddl:13:23", "did you mean 'town'?"),
        ("(?t - town)", "(?t ?t - town)", "domain.pddl:13:21", "declared twice"),
        ("(at ?b)", "(at ?c)", "domain.pddl:11:36", "unknown variable '?c'"),
        (":effect (and", ":efect (and", "domain.pddl:11:5", "did you mean ':effect'?"),
        ("(at ?b)", "(near ?b)", "domain.pddl:11:32", "derived"),
        ("(at ?q)", "(not (near ?q))", "domain.pddl:7:13", "not stratified"),
        ("z - port", "z\x1b[0m - port", "problem.pddl:3:25", "control character"),
        ("0.1", "-0.1", "problem.pddl:5:19", "negative"),
        ("0.1", "0,1", "problem.pddl:5:19", "expected a number"),
        ("(toll b z)", "(toll a b)", "problem.pddl:5:24", "different value"),
        ("(at a)", "(at a) (not (at a))", "problem.pddl:4:17", "both true and false"),
        ("(road ?a ?b))", "(road ?a ?b)", "domain.pddl:10:44", "unclosed"),
        ("(at a)", "(at a", "problem.pddl:4:15", "unclosed"),
        ("(not (at ?a))", "(not (at ?a)", "domain.pddl:11:30", "unclosed"),
        ("z - port)", "z - port", "problem.pddl:3:32", "unclosed"),
        ("(road ?a ?b))", "(road ?a ?b)))", "domain.pddl:10:45", "too many"),
        ("(at z)", "(not " * 100_000, "problem.pddl:6:", "nest deeper"),
    ],
    ids=lambda value: value[:20],
)
def test_errors_name_place_and_cause(old, new, place, cause):
    with pytest.raises(InputError) as raised:
        read(*changed(old, new))
    assert raised.value.exit_code == 31
    assert str(raised.value).startswith(place)
    assert cause in raised.value.cause
    assert raised.value.excerpt in "".join(changed(old, new)).split("\n")


@pytest.mark.parametrize(
    ("old", "new", "feature"),
    [
        ("(:action look", "(:durative-action look", "durative actions"),
        ("(at ?b)", "(increase (toll ?a ?b) 1)", "numeric state"),
        ("(seen b)", "(preference nice (seen b))", "preferences"),
        ("(at a)", "(at 10 (at a))", "timed initial literals"),
        ("minimize", "maximize", "metrics"),
        ("(:metric", "(:constraints (always (at a))) (:metric", "constraints"),
        ("place) - number", "place) - place", "object fluents"),
    ],
)
def test_other_kinds_of_planning_are_named(old, new, feature):
    with pytest.raises(UnsupportedError, match=feature):
        read(*changed(old, new))


def test_swapped_and_empty_files():
    with pytest.raises(InputError, match="swapped"):
        read(PROBLEM, DOMAIN)
    with pytest.raises(InputError, match=r"problem\.pddl.*empty"):
        read(DOMAIN, "; nothing\n")


def mutate(text, rng):
    tokens = re.findall(r"[()]|[^\s()]+|\s+", text)
    strays = [*"()-?;=\0é", "()", "(and)", "(not)", "(either)", "(= a)", "1e999", "-1", "<HYPOTHESIS>", "(/ 1 0)"]
    for _ in range(rng.choice([1, 1, 2, 3])):
        tokens.append(" ")
        index, kind = rng.randrange(len(tokens)), rng.randrange(4)
        end = index + 1
        while kind < 3 and end < len(tokens) and tokens[index:end].count("(") > tokens[index:end].count(")"):
            end += 1  # a whole list, so that most mutants get past the parentheses
        tokens[index:end] = [[], [" ", rng.choice(tokens), " "], [f" {rng.choice(strays)} "], tokens[index:end] * 2][
            kind
        ]
    return "".join(tokens)


def outcome_of_mutant(seed):
    rng = random.Random(seed)
    texts = (mutate(DOMAIN, rng), PROBLEM) if seed % 2 else (DOMAIN, mutate(PROBLEM, rng))
    try:
        lifted = read(*texts)
        ground(lifted)
        for plan in read_plans(pddl.Source("plan", mutate("0: (look b)\n0: (drive a b) [1]\ndrive(b, z)", rng))):
            validation.validate(lifted, plan.steps, None, plan.together)
        pddl.read_goals(pddl.Source("goals", mutate("(at a), (seen b)\n(forall (?p - town) (seen ?p))", rng)), lifted)
    except InputError as error:
        return "error" if str(error) else "silence"
    return "result"


def test_mutants_give_a_result_or_our_own_error():
    assert set(map(outcome_of_mutant, range(1500))) == {"result", "error"}


@pytest.mark.parametrize(
    ("problem", "domain"),
    [
        ("p01.pddl", "domain.pddl"),
        ("p01.pddl", "p01-domain.pddl"),
        ("p01-airport1-p1.pddl", "p01-domain.pddl"),
        ("p01.pddl", "domain-p01.pddl"),
        ("p20_1.pddl", "domain_p20_1.pddl"),
        ("instance-3.pddl", "domain-3.pddl"),
        ("P01.PDDL", "Dom01.PDDL"),
    ],
)
def test_the_domain_is_found_beside_the_problem(tmp_path, problem, domain):
    for name in (problem, domain, "domain.pddl", "p02-domain.pddl"):
        (tmp_path / name).touch()
    assert pddl.find_domain(tmp_path / problem) == tmp_path / domain


def test_a_domain_in_the_problems_own_file_comes_before_one_beside_it(tmp_path):
    (tmp_path / "both.pddl").write_text(DOMAIN + PROBLEM)
    (tmp_path / "domain.pddl").write_text("(define (domain other))")
    alone, apart = ks.load(tmp_path / "both.pddl"), ks.load(DOMAIN, PROBLEM)
    assert next(ks.top_k(alone)) == next(ks.top_k(apart))


def test_no_domain_beside_the_problem(tmp_path):
    (tmp_path / "p01.pddl").touch()
    with pytest.raises(InputError, match="no domain file"):
        pddl.find_domain(tmp_path / "p01.pddl")


@pytest.mark.parametrize("good_facts", [0, 1, 31, 32, 70])
def test_an_error_points_to_its_fact_in_a_long_run_of_facts(good_facts):
    domain = pddl.Source("domain", "(define (domain d) (:predicates (p ?x)))")
    facts = "(p a)\n" * good_facts
    text = f"(define (problem p) (:domain d) (:objects a) (:init\n{facts}(p a) (p b) (p a)) (:goal (p a)))"
    with pytest.raises(InputError, match="unknown object 'b'") as raised:
        pddl.read(domain, pddl.Source("problem", text))
    assert (raised.value.line, raised.value.column) == (good_facts + 2, 10)
