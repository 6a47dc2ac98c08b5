"""Counting and sampling where one printed plan stands for several paths."""

import math

import pytest

import planning_ksearch as ks

DOMAIN = """(define (domain d) (:predicates (start) (left) (right) (far) (done)) (:functions (total-cost))
  (:action go :precondition (start) :effect (and (not (start)) (left) (increase (total-cost) 1)))
  (:action go :precondition (start) :effect (and (not (start)) (right) (increase (total-cost) 1)))
  (:action end :precondition (or (left) (right)) :effect (and (not (left)) (not (right)) (done)))
  (:action detour :precondition (start) :effect (and (not (start)) (far) (increase (total-cost) 2)))
  (:action idle :precondition (far) :effect (done))
  (:action fly :precondition (start) :effect (and (not (start)) (done) (increase (total-cost) 3))))"""
PROBLEM = "(define (problem p) (:domain d) (:init (start)) (:goal (done)) (:metric minimize (total-cost)))"


def test_a_zero_cost_cycle_counts_as_infinite():
    rows = ks.count(ks.load(DOMAIN, PROBLEM), max_cost=2)
    assert [(row.cost, row.count) for row in rows] == [(1, 1), (2, math.inf)]


def test_what_cannot_be_counted_is_refused():
    with pytest.raises(ks.OptionError, match="cannot count the plans of cost 3"):
        list(ks.count(ks.load(DOMAIN, PROBLEM), max_cost=3))


def test_sample():
    plans = ks.sample(ks.load(DOMAIN, PROBLEM), 2)
    assert (list(plans), plans.status) == ([ks.Plan(1, ("go", "end"))], "exhausted")
    with pytest.raises(ks.OptionError, match="no draw is uniform"):
        list(ks.sample(ks.load(DOMAIN, PROBLEM), 2, max_cost=2))
