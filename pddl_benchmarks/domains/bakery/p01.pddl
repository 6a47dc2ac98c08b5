(define (problem bakery-3-1)
  (:domain bakery)
  (:objects
    loaf1 loaf2 loaf3 - loaf
    oven1 oven2 - oven)
  (:init
    (dough loaf1)
    (dough loaf2)
    (shaped loaf3)
    (cold oven1)
    (cold oven2))
  (:goal (and
    (baked loaf1)
    (baked loaf2)
    (baked loaf3))))
