; Dead ends: a floe sinks once the skater leaves it, so there are finitely many plans and many ways to be stranded.
(define (domain thin-ice)
  (:requirements :strips :typing)
  (:types floe)
  (:predicates
    (on ?f - floe)
    (untouched ?f - floe)
    (beside ?a ?b - floe)
    (flag ?f - floe)
    (collected ?f - floe))

  (:action skate
    :parameters (?from ?to - floe)
    :precondition (and (on ?from) (beside ?from ?to) (untouched ?to))
    :effect (and (not (on ?from)) (not (untouched ?to)) (on ?to)))

  (:action collect
    :parameters (?f - floe)
    :precondition (and (on ?f) (flag ?f))
    :effect (and (not (flag ?f)) (collected ?f))))
