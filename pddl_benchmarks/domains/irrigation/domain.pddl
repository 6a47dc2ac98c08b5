; ADL and derived predicates: water runs from springs through open gates, and a lever flips every gate linked to it.
; Sowing needs a wet field and every cellar dry.
(define (domain irrigation)
  (:requirements :adl :derived-predicates)
  (:types place gate lever - object
          field cellar - place)
  (:predicates
    (spring ?p - place)
    (channel ?g - gate ?from ?to - place)
    (linked ?l - lever ?g - gate)
    (open ?g - gate)
    (sown ?f - field)
    (wet ?p - place)
    (safe))

  (:derived (wet ?p - place)
    (or (spring ?p)
        (exists (?g - gate ?from - place) (and (channel ?g ?from ?p) (open ?g) (wet ?from)))))

  (:derived (safe)
    (forall (?c - cellar) (not (wet ?c))))

  (:action pull
    :parameters (?l - lever)
    :precondition (and)
    :effect (forall (?g - gate)
              (and (when (and (linked ?l ?g) (open ?g)) (not (open ?g)))
                   (when (and (linked ?l ?g) (not (open ?g))) (open ?g)))))

  (:action sow
    :parameters (?f - field)
    :precondition (and (wet ?f) (safe) (not (sown ?f)))
    :effect (sown ?f)))
