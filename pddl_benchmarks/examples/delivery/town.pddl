; farm ---5---- mill ---4---- church --6--- castle --3--- tower
;   |             |                           |             |
;   6             4                           5             7
;   |             |                           |             |
; depot ---2--- market --3--- school --4--- library --5-- museum
;   |             |             |             |             |
;   3             5             2             4             3
;   |             |             |             |             |
; garage --4--- bakery --2--- square --3--- theatre       hotel
;   |                           |             |             |
;   4                           5             6             4
;   |                           |             |             |
; station --3-- factory --6-- bridge --4--- harbour --5-- beach
(define (problem town)
  (:domain delivery)
  (:objects
    farm mill church castle tower
    depot market school library museum
    garage bakery square theatre hotel
    station factory bridge harbour beach - place
    books bread eggs fish flour letters maps paint roses shells tools wine - parcel
    red blue - van)
  (:init
    (van-at red depot)
    (van-at blue harbour)
    (at books library)
    (at bread bakery)
    (at eggs farm)
    (at fish harbour)
    (at flour mill)
    (at letters station)
    (at maps tower)
    (at paint factory)
    (at roses church)
    (at shells beach)
    (at tools theatre)
    (at wine castle)
    (road farm mill)       (road mill farm)       (= (distance farm mill) 5)       (= (distance mill farm) 5)
    (road mill church)     (road church mill)     (= (distance mill church) 4)     (= (distance church mill) 4)
    (road church castle)   (road castle church)   (= (distance church castle) 6)   (= (distance castle church) 6)
    (road castle tower)    (road tower castle)    (= (distance castle tower) 3)    (= (distance tower castle) 3)
    (road farm depot)      (road depot farm)      (= (distance farm depot) 6)      (= (distance depot farm) 6)
    (road mill market)     (road market mill)     (= (distance mill market) 4)     (= (distance market mill) 4)
    (road castle library)  (road library castle)  (= (distance castle library) 5)  (= (distance library castle) 5)
    (road tower museum)    (road museum tower)    (= (distance tower museum) 7)    (= (distance museum tower) 7)
    (road depot market)    (road market depot)    (= (distance depot market) 2)    (= (distance market depot) 2)
    (road market school)   (road school market)   (= (distance market school) 3)   (= (distance school market) 3)
    (road school library)  (road library school)  (= (distance school library) 4)  (= (distance library school) 4)
    (road library museum)  (road museum library)  (= (distance library museum) 5)  (= (distance museum library) 5)
    (road depot garage)    (road garage depot)    (= (distance depot garage) 3)    (= (distance garage depot) 3)
    (road market bakery)   (road bakery market)   (= (distance market bakery) 5)   (= (distance bakery market) 5)
    (road school square)   (road square school)   (= (distance school square) 2)   (= (distance square school) 2)
    (road library theatre) (road theatre library) (= (distance library theatre) 4) (= (distance theatre library) 4)
    (road museum hotel)    (road hotel museum)    (= (distance museum hotel) 3)    (= (distance hotel museum) 3)
    (road garage bakery)   (road bakery garage)   (= (distance garage bakery) 4)   (= (distance bakery garage) 4)
    (road bakery square)   (road square bakery)   (= (distance bakery square) 2)   (= (distance square bakery) 2)
    (road square theatre)  (road theatre square)  (= (distance square theatre) 3)  (= (distance theatre square) 3)
    (road garage station)  (road station garage)  (= (distance garage station) 4)  (= (distance station garage) 4)
    (road square bridge)   (road bridge square)   (= (distance square bridge) 5)   (= (distance bridge square) 5)
    (road theatre harbour) (road harbour theatre) (= (distance theatre harbour) 6) (= (distance harbour theatre) 6)
    (road hotel beach)     (road beach hotel)     (= (distance hotel beach) 4)     (= (distance beach hotel) 4)
    (road station factory) (road factory station) (= (distance station factory) 3) (= (distance factory station) 3)
    (road factory bridge)  (road bridge factory)  (= (distance factory bridge) 6)  (= (distance bridge factory) 6)
    (road bridge harbour)  (road harbour bridge)  (= (distance bridge harbour) 4)  (= (distance harbour bridge) 4)
    (road harbour beach)   (road beach harbour)   (= (distance harbour beach) 5)   (= (distance beach harbour) 5)
    (= (total-cost) 0))
  (:goal (and
    (at books farm)
    (at bread castle)
    (at eggs bakery)
    (at fish market)
    (at flour hotel)
    (at letters tower)
    (at maps station)
    (at paint museum)
    (at roses beach)
    (at shells school)
    (at tools garage)
    (at wine bridge)))
  (:metric minimize (total-cost)))
