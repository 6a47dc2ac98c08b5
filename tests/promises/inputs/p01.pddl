; depot --2-- market --3-- harbour
;    \          |           /
;     4         3          2
;      \        |         /
;       +---- school ----+
(define (problem two-parcels)
  (:domain courier)
  (:objects depot market school harbour - place
            books fish - parcel)
  (:init
    (van-at depot)
    (at books depot)
    (at fish harbour)
    (road depot market)   (road market depot)   (= (distance depot market) 2)   (= (distance market depot) 2)
    (road depot school)   (road school depot)   (= (distance depot school) 4)   (= (distance school depot) 4)
    (road market school)  (road school market)  (= (distance market school) 3)  (= (distance school market) 3)
    (road market harbour) (road harbour market) (= (distance market harbour) 3) (= (distance harbour market) 3)
    (road school harbour) (road harbour school) (= (distance school harbour) 2) (= (distance harbour school) 2)
    (= (total-cost) 0))
  (:goal (and (at books school) (at fish market)))
  (:metric minimize (total-cost)))
