"""Seeded, scalable instances of our own domains. Every instance is solvable by construction."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from random import Random

DOMAINS = Path(__file__).parents[1] / "domains"


@dataclass
class Instance:
    objects: dict[str, list[str]]
    init: list[str]
    goal: list[str]
    candidates: list[str]  # the atoms that goal files are drawn from
    metric: bool = False

    def pddl(self, domain: str, name: str) -> str:
        objects = [f"{' '.join(names)} - {kind}" for kind, names in self.objects.items() if names]
        init = [*self.init, "(= (total-cost) 0)"] if self.metric else self.init
        metric = "\n  (:metric minimize (total-cost))" if self.metric else ""
        return (
            f"(define (problem {name})\n  (:domain {domain})\n  (:objects{_lines(objects)})\n"
            f"  (:init{_lines(init)})\n  (:goal (and{_lines(self.goal)})){metric})\n"
        )

    def goals(self, count: int, rng: Random) -> str:
        """A goals file. Its goals may repeat or be unreachable, as users' do."""
        picks = (rng.sample(self.candidates, min(len(self.candidates), rng.randint(1, 3))) for _ in range(count))
        return "".join(f"(and {' '.join(atoms)})\n" for atoms in picks)


def _lines(items: Iterable[str]) -> str:
    return "".join(f"\n    {item}" for item in items)


def _names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def courier(size: int, rng: Random) -> Instance:
    """Varied costs: `size` parcels, on a connected map of `size` + 2 places."""
    places, parcels = _names("place", size + 2), _names("parcel", size)
    roads = {(rng.randrange(b), b) for b in range(1, len(places))}
    for _ in range(size + 1):
        a, b = sorted(rng.sample(range(len(places)), 2))
        roads.add((a, b))
    init, goal = [f"(van-at {places[0]})"], []
    for a, b in sorted(roads):
        distance = rng.randint(2, 20)
        for pair in (f"{places[a]} {places[b]}", f"{places[b]} {places[a]}"):
            init.append(f"(road {pair}) (= (distance {pair}) {distance})")
    for parcel in parcels:
        origin, destination = rng.sample(places, 2)
        init.append(f"(at {parcel} {origin})")
        goal.append(f"(at {parcel} {destination})")
    candidates = [f"(at {parcel} {rng.choice(places)})" for parcel in parcels] + [f"(van-at {places[-1]})"]
    return Instance({"place": places, "parcel": parcels}, init, goal, candidates, metric=True)


def bakery(size: int, rng: Random) -> Instance:
    """Unit costs and symmetry: `size` interchangeable loaves and a few interchangeable ovens."""
    loaves, ovens = _names("loaf", size), _names("oven", 2 + size // 5)
    init = [f"({'shaped' if rng.random() < 0.25 else 'dough'} {loaf})" for loaf in loaves]
    init += [f"(cold {oven})" for oven in ovens]
    goal = [f"(baked {loaf})" for loaf in loaves]
    return Instance({"loaf": loaves, "oven": ovens}, init, goal, goal + [f"(hot {oven})" for oven in ovens])


def metro(size: int, rng: Random) -> Instance:
    """Zero-cost cycles: see `size` of 2 x `size` + 2 stations."""
    stations, lines = _names("station", 2 * size + 2), _names("line", 2 + size // 3)
    init = [f"(on-platform {stations[0]})"]
    for line in lines:
        # The first line calls everywhere, which keeps the network connected. The others are cheaper.
        everywhere = line == lines[0]
        route = stations if everywhere else rng.sample(stations, rng.randint(2, size + 2))
        init.append(f"(= (fare {line}) {4 if everywhere else rng.randint(1, 3)})")
        init += [f"(stops {line} {station})" for station in route]
        init += [f"(track {line} {a} {b}) (track {line} {b} {a})" for a, b in pairwise(route)]
    sights = [f"(seen {station})" for station in stations[1:]]
    return Instance({"station": stations, "line": lines}, init, rng.sample(sights, size), sights, metric=True)


def thin_ice(size: int, rng: Random) -> Instance:
    """Dead ends: flags along one self-avoiding walk over a square of floes, `size` + 1 a side."""
    name = {(x, y): f"floe-{x}-{y}" for x in range(size + 1) for y in range(size + 1)}

    def beside(x: int, y: int) -> list[tuple[int, int]]:
        return [cell for cell in ((x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)) if cell in name]

    walk = [(0, 0)]
    while len(walk) <= 4 * size and (free := [cell for cell in beside(*walk[-1]) if cell not in walk]):
        walk.append(rng.choice(free))
    flags = [name[cell] for cell in rng.sample(walk[1:], min(size, len(walk) - 1))]
    init = [f"(on {name[0, 0]})", *(f"(flag {floe})" for floe in flags)]
    init += [f"(untouched {floe})" for cell, floe in name.items() if cell != (0, 0)]
    init += [" ".join(f"(beside {floe} {name[other]})" for other in beside(*cell)) for cell, floe in name.items()]
    goal = [f"(collected {floe})" for floe in flags]
    return Instance({"floe": list(name.values())}, init, goal, [*goal, f"(on {name[walk[-1]]})"])


def irrigation(size: int, rng: Random) -> Instance:
    """ADL with derived predicates: `size` fields, and cellars that must stay dry."""
    fields, cellars = _names("field", size), _names("cellar", 1 + size // 3)
    sources = ["well", *fields]
    channels = [(rng.choice(sources[: index + 1]), field) for index, field in enumerate(fields)]
    channels += [(rng.choice(sources), cellar) for cellar in cellars]
    channels += [(rng.choice(fields), rng.choice(sources)) for _ in range(size // 2)]
    gates, levers = _names("gate", len(channels)), _names("lever", len(channels))
    init = ["(spring well)", *(f"(channel {gate} {a} {b})" for gate, (a, b) in zip(gates, channels, strict=True))]
    for index, lever in enumerate(levers):
        # A lever moves its own gate and at most one later gate, so every setting of the gates can be reached.
        later = gates[index + 1 :]
        init += [f"(linked {lever} {gate})" for gate in [gates[index], *rng.sample(later, min(1, len(later)))]]
    init += [f"(open {gate})" for gate in gates if rng.random() < 0.3]
    objects = {"place": ["well"], "field": fields, "cellar": cellars, "gate": gates, "lever": levers}
    candidates = [f"({state} {field})" for field in fields for state in ("sown", "wet")]
    return Instance(objects, init, ["(forall (?f - field) (sown ?f))", "(safe)"], candidates)


GENERATORS: dict[str, Callable[[int, Random], Instance]] = {
    "bakery": bakery,
    "courier": courier,
    "irrigation": irrigation,
    "metro": metro,
    "thin-ice": thin_ice,
}


def instance(domain: str, size: int, seed: int) -> Instance:
    return GENERATORS[domain](size, Random(f"{domain} {size} {seed}"))
