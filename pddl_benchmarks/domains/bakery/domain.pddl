; Unit costs and symmetry: loaves are alike, and so are ovens. An oven cools when its loaf comes out.
(define (domain bakery)
  (:requirements :strips :typing)
  (:types loaf oven)
  (:predicates
    (dough ?l - loaf)
    (shaped ?l - loaf)
    (inside ?l - loaf ?o - oven)
    (baked ?l - loaf)
    (cold ?o - oven)
    (hot ?o - oven))

  (:action shape
    :parameters (?l - loaf)
    :precondition (dough ?l)
    :effect (and (not (dough ?l)) (shaped ?l)))

  (:action knead-again
    :parameters (?l - loaf)
    :precondition (shaped ?l)
    :effect (and (not (shaped ?l)) (dough ?l)))

  (:action heat
    :parameters (?o - oven)
    :precondition (cold ?o)
    :effect (and (not (cold ?o)) (hot ?o)))

  (:action put-in
    :parameters (?l - loaf ?o - oven)
    :precondition (and (shaped ?l) (hot ?o))
    :effect (and (not (shaped ?l)) (not (hot ?o)) (inside ?l ?o)))

  (:action take-out
    :parameters (?l - loaf ?o - oven)
    :precondition (inside ?l ?o)
    :effect (and (not (inside ?l ?o)) (baked ?l) (cold ?o))))
