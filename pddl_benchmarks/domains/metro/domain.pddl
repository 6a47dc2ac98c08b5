; Zero costs: only riding is paid for. Boarding and alighting are free, so they form zero-cost cycles.
(define (domain metro)
  (:requirements :strips :typing :action-costs)
  (:types station line)
  (:predicates
    (on-platform ?s - station)
    (aboard ?l - line ?s - station)
    (stops ?l - line ?s - station)
    (track ?l - line ?from ?to - station)
    (seen ?s - station))
  (:functions (fare ?l - line) (total-cost))

  (:action board
    :parameters (?l - line ?s - station)
    :precondition (and (on-platform ?s) (stops ?l ?s))
    :effect (and (not (on-platform ?s)) (aboard ?l ?s)))

  (:action alight
    :parameters (?l - line ?s - station)
    :precondition (aboard ?l ?s)
    :effect (and (not (aboard ?l ?s)) (on-platform ?s) (seen ?s)))

  (:action ride
    :parameters (?l - line ?from ?to - station)
    :precondition (and (aboard ?l ?from) (track ?l ?from ?to))
    :effect (and (not (aboard ?l ?from)) (aboard ?l ?to)
                 (increase (total-cost) (fare ?l)))))
