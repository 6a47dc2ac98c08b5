; Vans deliver parcels over roads of different lengths. This is the domain `courier` with more than one van.
(define (domain delivery)
  (:requirements :strips :typing :action-costs)
  (:types place parcel van)
  (:predicates
    (van-at ?v - van ?p - place)
    (at ?x - parcel ?p - place)
    (in-van ?x - parcel ?v - van)
    (road ?from ?to - place))
  (:functions (distance ?from ?to - place) (total-cost))

  (:action drive
    :parameters (?v - van ?from ?to - place)
    :precondition (and (van-at ?v ?from) (road ?from ?to))
    :effect (and (not (van-at ?v ?from)) (van-at ?v ?to)
                 (increase (total-cost) (distance ?from ?to))))

  (:action pick-up
    :parameters (?v - van ?x - parcel ?p - place)
    :precondition (and (van-at ?v ?p) (at ?x ?p))
    :effect (and (not (at ?x ?p)) (in-van ?x ?v)
                 (increase (total-cost) 1)))

  (:action drop-off
    :parameters (?v - van ?x - parcel ?p - place)
    :precondition (and (van-at ?v ?p) (in-van ?x ?v))
    :effect (and (not (in-van ?x ?v)) (at ?x ?p)
                 (increase (total-cost) 1))))
