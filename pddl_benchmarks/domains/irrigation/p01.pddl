(define (problem irrigation-3-1)
  (:domain irrigation)
  (:objects
    well - place
    field1 field2 field3 - field
    cellar1 cellar2 - cellar
    gate1 gate2 gate3 gate4 gate5 gate6 - gate
    lever1 lever2 lever3 lever4 lever5 lever6 - lever)
  (:init
    (spring well)
    (channel gate1 well field1)
    (channel gate2 field1 field2)
    (channel gate3 field1 field3)
    (channel gate4 field3 cellar1)
    (channel gate5 field3 cellar2)
    (channel gate6 field3 field3)
    (linked lever1 gate1)
    (linked lever1 gate5)
    (linked lever2 gate2)
    (linked lever2 gate3)
    (linked lever3 gate3)
    (linked lever3 gate5)
    (linked lever4 gate4)
    (linked lever4 gate6)
    (linked lever5 gate5)
    (linked lever5 gate6)
    (linked lever6 gate6))
  (:goal (and
    (forall (?f - field) (sown ?f))
    (safe))))
