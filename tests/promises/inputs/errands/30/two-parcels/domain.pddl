; A van delivers parcels over roads of different lengths.
(define (domain courier)
  (:requirements :strips :typing :action-costs)
  (:types place parcel)
  (:predicates
    (van-at ?p - place)
    (at ?x - parcel ?p - place)
    (in-van ?x - parcel)
    (road ?from ?to - place))
  (:functions (distance ?from ?to - place) (total-cost))

  (:action drive
    :parameters (?from ?to - place)
    :precondition (and (van-at ?from) (road ?from ?to))
    :effect (and (not (van-at ?from)) (van-at ?to)
                 (increase (total-cost) (distance ?from ?to))))

  (:action pick-up
    :parameters (?x - parcel ?p - place)
    :precondition (and (van-at ?p) (at ?x ?p))
    :effect (and (not (at ?x ?p)) (in-van ?x)
                 (increase (total-cost) 1)))

  (:action drop-off
    :parameters (?x - parcel ?p - place)
    :precondition (and (van-at ?p) (in-van ?x))
    :effect (and (not (in-van ?x)) (at ?x ?p)
                 (increase (total-cost) 1))))
