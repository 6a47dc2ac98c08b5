import gzip
import math
import random
from fractions import Fraction

import pytest

import planning_ksearch as ks
from planning_ksearch.files import text as decoding


def write(path, data):
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return path


PLAIN = "source,target,weight\na,ü,0.1\nü,c,1.2\na,c,1.3\n"


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("cp1252"),
        gzip.compress(PLAIN.encode(), mtime=0),
        PLAIN.replace(",", "\t").replace("\n", "\r\n"),
        PLAIN.replace(",", " | ").replace("\n", "\r"),
        PLAIN.replace(",", ";").replace(".", ","),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Roads, as of May\n\n" + PLAIN + ",,\n\n",
        "Roads;;\n;;\nvon;nach;Länge\na;ü;0,1\nü;c;1,2\n\na;c;1,30\n",
        "Roads of 2024\na,ü,.1\nü,c,12e-1\na,c,+1.3",
        '"a","ü","0,1"\n"ü","c","1,2"\n"a","c","1,3"\n',
        "# roads, in km\na  ü\t0,1\n ü c 1,2\na c 1,3\n",
        ",Cost (EUR),Note,To,From\n0,0.1,,ü,a\n1,1.2,toll,c,u\u0308\n2,1.3,,c,a\n",
        PLAIN.replace("a,c", "source,target,weight\na,c"),
    ],
    ids=repr,
)
def test_edge_lists_as_people_save_them(tmp_path, data):
    paths = ks.top_k(ks.Graph(write(tmp_path / "edges.csv", data), "a", "c"))
    assert {(path.cost, path.vertices) for path in paths} == {
        (Fraction("1.3"), ("a", "ü", "c")),
        (Fraction("1.3"), ("a", "c")),
    }


@pytest.mark.parametrize(
    ("text", "options", "source", "target", "cost"),
    [
        ("start,end\nend,z\n", {}, "start", "z", 2),
        ("from,to\n1,2\n2,3\n", {}, 1, 3, 2),
        ("Gate 1,Gate 2\nGate 2,Gate 3\n", {}, "Gate 1", "Gate 3", 2),
        ("a;b;1.234,5\nb;c;2.000\n", {}, "a", "c", Fraction("3234.5")),
        ("a;b;1,234\n", {}, "a", "b", Fraction("1.234")),
        ('a,b,"1,234.5"\nb,c,"2,000"\n', {}, "a", "c", Fraction("3234.5")),
        ("#1,#2,5\n", {}, "#1", "#2", 5),
        ("u,v,time,length\na,b,1,2\n", {"weight": "Length", "directed": False}, "b", "a", 2),
    ],
)
def test_layouts(tmp_path, text, options, source, target, cost):
    assert next(ks.top_k(ks.Graph(write(tmp_path / "e.txt", text), source, target, **options))).cost == cost


def test_weights_with_too_many_digits_are_rounded_with_a_warning(tmp_path):
    graph = ks.Graph(write(tmp_path / "e.csv", "a,b,0.30000000000000004\nb,c,123.5\n"), "a", "c")
    assert next(ks.top_k(graph)).cost == Fraction("123.8")
    assert "rounded to 1e-10" in graph.warnings[0]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Bern,Genf,1\nBERN,Chur,1\n", "'Bern' and 'BERN'"),
        ("source,target,km\na,b,1\n", "column 'km' is taken as the weight"),
        ("von,nach,km\na,b,1\n", "taken as the header"),
        ("Roads\na,b,1\n", "skipped as a title"),
    ],
)
def test_a_guess_comes_with_a_warning(tmp_path, text, warning):
    (given,) = ks.Graph(write(tmp_path / "e.csv", text)).warnings
    assert warning in given


MAP = "type octile\nheight 2\nwidth 3\nmap\n"


@pytest.mark.parametrize(
    ("name", "text", "line", "cause"),
    [
        ("e.csv", "a,b,1\n\nb,c,x\n", 3, "must be a number"),
        ("e.csv", "a,b,x\nb,c,1\n", 1, "must be a number"),
        ("e.csv", "a,b,nan\nc,d,1\n", 1, "must be a number"),
        ("e.csv", "a,b,1\nb,c,-2\n", 2, "negative"),
        ("e.csv", "a,b,1\nb,c\nc,d,1\n", 2, "expected 3 fields"),
        ("e.csv", "a,b\nb,c,1\nc,d,1\n", 1, "expected 3 fields"),
        ("e.csv", "a,b,1\nb,c,1,5\nc,d,1\n", 2, "decimal comma"),
        ("e.csv", "a,b,1\n,c,1\n", 2, "source is missing"),
        ("e.csv", 'a,b,1\n"b,c,1\nc,d,1\n', 2, "quote"),
        ("e.csv", "a,b,1e99\n", 1, "too large"),
        ("e.tsv", "a\tb\t1,234\n", 1, "may be 1234 or 1.234"),
        ("e.csv", "a;b;1,5\nb;c;2.5\n", 2, "decimal mark"),
        ("e.csv", "u,v,time,length\na,b,1,2\n", 1, "--weight"),
        ("e.csv", "a,b,1,2\n", 1, "cannot tell"),
        ("e.csv", "source,target,weight\n", None, "no edges"),
        ("e.csv", "target,weight\nb,1\n", 1, "must name a source"),
        ("e.csv", "", None, "no edges"),
        ("g.gr", "c x\np sp 2 1\na 1 3 5\n", 3, "head must be a whole number from 1 to 2"),
        ("g.gr", "p sp 2 1\r\n\r\na 1 2 -5\r\n", 3, "weight"),
        ("g.gr", "p sp 2 1\na 1 2 1.5\n", 2, "weight"),
        ("g.gr", "p sp 2 1\na 1 2\n", 2, "a TAIL HEAD WEIGHT"),
        ("g.gr", "a 1 2 3\n", 1, "problem line"),
        ("g.gr", "p sp 2 2\na 1 2 3\n", None, "announces 2"),
        ("g.gr.gz", gzip.compress(b"p sp 2 1\na 1 2 3\n", mtime=0)[:-9], None, "cut short"),
        ("a.map", MAP + "...\n..\n", 6, "2 cells"),
        ("a.map", MAP + "...\n", None, "1 rows"),
        ("a.map", MAP + "...\n.é.\n", 6, "terrain"),
        ("a.map", "height two\n", 1, "expected"),
    ],
)
def test_a_bad_row_is_named_by_its_line(tmp_path, name, text, line, cause):
    with pytest.raises(ks.InputError, match=cause) as caught:
        ks.Graph(write(tmp_path / name, text))
    assert (caught.value.file, caught.value.line) == (str(tmp_path / name), line)


@pytest.mark.parametrize("block", [23, 24, 25, 26, 27])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_lines_that_span_blocks(tmp_path, monkeypatch, block, end):
    monkeypatch.setattr(decoding, "_BLOCK", block)
    lines = ["p sp 31 30", *(f"a {n} {n + 1} {n}" for n in range(1, 31))]
    assert next(ks.top_k(ks.Graph(write(tmp_path / "g.gr", end.join(lines)), 1, "31"))).cost == 465
    with pytest.raises(ks.InputError, match=r"g\.gr:32"):
        ks.Graph(write(tmp_path / "g.gr", end.join([*lines, "x"])))


@pytest.mark.parametrize("spread", [30, 10**5, 8 * 10**7])
def test_the_great_circle_bound_holds_whatever_the_weights_measure(tmp_path, spread):
    generator, size = random.Random(spread), 200
    places = sorted(
        (generator.randint(-2 * spread, 2 * spread), generator.randint(-spread, spread) // 20) for _ in range(size)
    )
    arcs = [(a, b) for a in range(size) for b in range(a - 3, a + 4) if 0 <= b < size]
    # Not metres, and rounded down.
    weights = [int(math.dist(places[a], places[b]) * 1e5 / spread) for a, b in arcs]
    text = "".join(f"a {a + 1} {b + 1} {w + (a == b)}\n" for (a, b), w in zip(arcs, weights, strict=True))
    write(tmp_path / "g.gr.gz", gzip.compress(f"p sp {size} {len(arcs)}\n{text}".encode(), mtime=0))
    coordinates = f"p aux sp co {size}\n" + "".join(f"v {n} {x} {y}\n" for n, (x, y) in enumerate(places, 1))
    write(tmp_path / "g.co", coordinates)
    graph = ks.Graph(tmp_path / "g.gr.gz", 100, 170)
    guided, blind = ks.top_k(graph, 300), ks.top_k(graph, 300, heuristic="blind")
    assert [path.cost for path in guided] == [path.cost for path in blind]
    assert guided.statistics.expanded < 0.7 * blind.statistics.expanded

    with pytest.raises(ks.InputError, match="vertex 7 has no coordinates"):
        ks.Graph(tmp_path / "g.gr.gz", coordinates=write(tmp_path / "other.co", coordinates.replace("v 7 ", "v 8 ")))


def test_unit_costs_count_the_arcs_of_a_dimacs_graph(tmp_path):
    file = write(tmp_path / "roads.gr", "p sp 3 3\na 1 2 0\na 2 3 4\na 1 3 9\n")
    write(tmp_path / "roads.co", "p aux sp co 3\nv 1 0 0\nv 2 0 9000\nv 3 500 0\n")
    paths = ks.top_k(ks.Graph(file, 1, 3, costs="unit"), 3)
    assert [(path.cost, path.vertices) for path in paths] == [(1, (1, 3)), (2, (1, 2, 3))]
    with pytest.raises(ks.OptionError, match="its weights, or 'unit', not 'heavy'"):
        ks.Graph(file, costs="heavy")


@pytest.mark.parametrize("spell", ["{:.6f}".format, "{:+.9e}".format, lambda x: f"{x:.7f}".replace(".", ",")])
@pytest.mark.parametrize("unit", [1, 10**6])
def test_decimal_coordinates_guide_as_whole_ones_do(tmp_path, spell, unit):
    arcs = [(n, n + step) for n in range(1, 61) for step in (-1, 1) if 1 <= n + step <= 60]
    file = write(tmp_path / "g.gr", f"p sp 60 {len(arcs)}\n" + "".join(f"a {a} {b} 1000\n" for a, b in arcs))

    def search(spell):
        lines = (f"v {n} {spell(-73_000_000 + 500 * n)} {spell(41_000_000)}\n" for n in range(1, 61))
        write(tmp_path / "g.co", "p aux sp co 60\n" + "".join(lines))
        results = ks.top_k(ks.Graph(file, 30, 50), 1)
        return [path.cost for path in results], results.statistics.expanded

    costs, expanded = search(lambda millionths: spell(millionths / unit))
    assert (costs, expanded) == search(str)
    assert costs == [20_000] and expanded < 30


@pytest.mark.parametrize("word", ["nan", "1e99", "4.1.2", ".", "1e"])
def test_a_bad_coordinate_is_named(tmp_path, word):
    coordinates = write(tmp_path / "g.co", f"p aux sp co 1\nv 1 7.5 {word}\n")
    with pytest.raises(ks.InputError, match=r"g\.co:2: the latitude must be a number"):
        ks.Graph(write(tmp_path / "g.gr", "p sp 1 0\n"), coordinates=coordinates)
