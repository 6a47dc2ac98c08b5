"""Graphs as other programs write them."""

import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import planning_ksearch as ks


def costs(folder, text, **options):
    (folder / "edges.csv").write_text(text)
    return [path.cost for path in ks.top_k(ks.Graph(folder / "edges.csv", "a", "c", **options), 2)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Road network, 2024\na,b,1\nb,c,2\n", [3]),
        ("Roads, rails, rivers, and ferries\nvon,nach,km\na,b,1\nb,c,2\n", [3]),
        ("id,source,target\n10,a,b\n11,b,c\n", [2]),
        ("Source,Target,Type,Id,Label,Weight\nb,a,Undirected,0,,2\nb,c,Directed,1,,3\n", [5, 9]),
        ("a b {'weight': 3, 'km': 1}\r\nb c {}\r\na c {'km': 2, 'weight': np.float64(4.5)}\r\n", [4, 4.5]),
        ("a;b;1.500\nb;c;0.250\n", [1.75]),
    ],
)
def test_edge_lists(text, expected, tmp_path):
    assert costs(tmp_path, text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a;b;800\nb;c;1.500\n", ":2: the weight '1.500' may be 1500 or 1.5000"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2 5\n", "Matrix Market"),
        ("a,b\nb,c,2\na,c,4\n", ":1: expected 3 fields"),
    ],
)
def test_edge_lists_that_would_be_misread(text, message, tmp_path):
    with pytest.raises(ks.InputError, match=message):
        costs(tmp_path, text)


def test_a_chosen_attribute(tmp_path):
    assert costs(tmp_path, "a c {'weight': 3, 'km': 7}\n", weight="km") == [7]
    with pytest.raises(ks.OptionError, match="'kn'"):
        costs(tmp_path, "a c {'km': 7}\n", weight="kn")
    with pytest.raises(ks.OptionError, match="'kn'"):
        ks.Graph(nx.DiGraph([("a", "c", {"km": 7})]), weight="kn")


def test_the_filling_of_blocks_is_no_edge():
    matrix = scipy.sparse.bsr_matrix(np.array([[0, 1], [0, 0]]), blocksize=(2, 2))
    assert [path.cost for path in ks.top_k(ks.Graph(matrix, 0, 1), 2)] == [1]
    assert matrix.nnz == 4


def path_costs(graph, k=3):
    return [path.cost for path in ks.top_k(graph, k)]


@pytest.mark.parametrize(
    "text",
    [
        "# weight,source,target\n7,1,2\n",
        "#weight,source,target\n7,1,2\n",
        "% roads\n%% Columns: To; From; Cost\n% in km\n\n2;1;7\n",
        "# weight, source, target\n7 1 2\n",
        "# id target source time\n0\t2\t1\t7\n",
        "# weight i j\n7 1 2\n",
        "weight,von,nach\n7,1,2\n",
        "# weight source target\n7.000000000000000000e+00 1.000000000000000000e+00 2.000000000000000000e+00\n",
        # These comments are no headers.
        "# weight,source,target\nvon,nach,km\n1,2,7\n",
        "# weight in km\n1 2 7\n",
        "# source to target\n1 2 7\n",
        "# target <- source\n1 2 7\n",
        "# cost, as paid, rounded\n1,2,7\n",
        "# weight,source,target\nsource,target,weight\n1,2,7\n",
    ],
)
def test_a_header_may_be_a_comment(text, tmp_path):
    (tmp_path / "e.txt").write_text(text)
    assert path_costs(ks.Graph(tmp_path / "e.txt", 1, np.int64(2))) == [7]


@pytest.mark.parametrize(
    ("name", "text", "options", "warns"),
    [
        ("e.txt", "# Undirected graph: towns\n1 2\n", {}, True),
        ("e.txt", "% sym unweighted\n1 2\n", {}, True),
        ("e.txt", "# directed: False\n1 2\n", {}, True),
        ("roads_undirected.txt", "1 2\n", {}, True),
        ("e.txt", "# Undirected\n1 2\n2 1\n", {}, False),
        ("e.txt", "# Undirected\n1 2\n", {"directed": False}, False),
        ("e.txt", "# Undirected\n1 2\n", {"directed": True}, False),
        ("e.txt", "# Directed, not undirected\n1 2\n", {}, False),
    ],
)
def test_a_list_that_calls_itself_undirected(name, text, options, warns, tmp_path):
    (tmp_path / name).write_text(text)
    assert ["--undirected" in each for each in ks.Graph(tmp_path / name, **options).warnings] == [True] * warns


@pytest.mark.parametrize("delimiter", [" ", "\t", ",", ";", "|", ":", "::", ", ", " -> "])
@pytest.mark.parametrize("data", [True, ["weight"]])
def test_write_edgelist_with_any_delimiter(delimiter, data, tmp_path):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("a", "b", 1.125), ("b", "c", np.float64(2)), ("a", "c", 4)], note="x, y; z")
    nx.write_edgelist(graph, tmp_path / "e.txt", delimiter=delimiter, data=data)
    assert path_costs(ks.Graph(tmp_path / "e.txt", "a", "c")) == [3.125, 4]


def test_write_edgelist_with_odd_names_and_weights(tmp_path):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("New York", (0, 1), Fraction(1, 3)), ((0, 1), "C++", Decimal("0.5"))])
    nx.write_edgelist(graph, tmp_path / "e.txt", delimiter=";")
    assert path_costs(ks.Graph(tmp_path / "e.txt", "New York", "C++")) == [Fraction(5, 6)]
    nx.write_edgelist(graph, tmp_path / "e.txt")
    with pytest.raises(ks.InputError, match=r"e\.txt:1: .*delimiter"):
        ks.Graph(tmp_path / "e.txt")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("seed", range(5))
def test_graphml_gives_the_paths_of_the_graph_that_was_written(kind, seed, tmp_path):
    generator, graph = random.Random(seed), kind()
    graph.add_nodes_from(range(5), weight=9)
    for _ in range(10):
        attributes = generator.choice([{}, {"weight": 2}, {"weight": 0.5}, {"weight": 0, "name": "<&>"}])
        graph.add_edge(generator.randrange(5), generator.randrange(5), **attributes)
    nx.write_graphml(graph, tmp_path / "g.xml.gz")
    assert path_costs(ks.Graph(tmp_path / "g.xml.gz", 0, 4), 30) == path_costs(ks.Graph(graph, 0, 4), 30)


GRAPHML = """<graphml><key id="d" for="edge" attr.name="length"><default>5</default></key>
<graph edgedefault="undirected"><edge source="b" target="a"/>
<edge source="b" target="c" directed="true"><data key="d">2</data></edge></graph></graphml>"""


def test_graphml_defaults_and_a_chosen_attribute(tmp_path):
    assert costs(tmp_path, GRAPHML, weight="length") == [7, 17]
    with pytest.warns(ks.KSearchWarning, match="'length'"):
        assert costs(tmp_path, GRAPHML) == [2, 4]
    with pytest.raises(ks.OptionError, match=r"'km'.*length"):
        costs(tmp_path, GRAPHML, weight="km")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (">2<", ">-2<", ":3: .*negative"),
        (' target="a"', "", ":2: .*no target"),
        ("</graphml>", "", ":3: not valid XML"),
        ("</graph>", "</graph><graph/>", "several graphs"),
        ("</graph>", "<hyperedge/></graph>", "hyperedge"),
        ("<graphml>", '<!DOCTYPE x [<!ENTITY a "b">]><graphml>', "entities"),
        ("<graphml>", "<?xml version='1.0'?><gexf>", "not GraphML"),
    ],
)
def test_faulty_graphml(old, new, message, tmp_path):
    with pytest.raises(ks.InputError, match=message):
        costs(tmp_path, GRAPHML.replace(old, new), weight="length")


@pytest.mark.parametrize("dtype", [bool, np.uint8, int, np.float32, float, object])
@pytest.mark.parametrize("seed", range(3))
def test_a_dense_matrix_is_read_as_networkx_reads_it(dtype, seed):
    matrix = np.random.default_rng(seed).integers(0, 3, (5, 5)).astype(dtype).T
    theirs = nx.from_numpy_array(matrix.astype(int), create_using=nx.DiGraph)
    assert path_costs(ks.Graph(matrix, 0, 4), 30) == path_costs(ks.Graph(theirs, 0, 4), 30)


def test_dense_matrices_with_free_edges_and_fractions():
    matrix = np.array([[np.inf, 0, 3], [np.inf, np.inf, 1], [np.inf] * 3])
    assert path_costs(ks.Graph(np.ma.masked_invalid(matrix), 0, 2)) == [1, 3]
    with pytest.warns(ks.KSearchWarning, match="masked_invalid"):
        assert path_costs(ks.Graph(matrix, 0, 2)) == [3]
    assert path_costs(ks.Graph(np.array([[0, Fraction(1, 3)], [0, 0]]), 0, 1)) == [Fraction(1, 3)]
    with pytest.raises(ks.InputError, match="from 0 to 1"):
        ks.Graph(np.array([[0, -1], [0, 0]]))


@pytest.mark.parametrize(
    ("weight", "expected"),
    [
        (lambda u, v, edge: edge["km"], [3, 7]),
        (lambda u, v, edge: edge.get("km", 1), [3, 7]),
        (lambda u, v, edge: edge.get("toll", 1), [2, 2]),
        (lambda u, v, edges: min(edge["km"] for edge in edges.values()), [3, 7]),
        (lambda u, v, edges: next(iter(edges.values()))["km"], [7]),
        (lambda u, v, edges: edges[0]["km"], [7]),
        (lambda u, v, edges: edges.get(0, {}).get("km", 1), [7]),
        (lambda u, v, edges: sum(edge["km"] for edge in edges.values()), [8]),
    ],
)
def test_both_conventions_for_a_multigraphs_weight(weight, expected):
    graph = nx.MultiDiGraph([("a", "b", {"km": 5}), ("a", "b", {"km": 1}), ("b", "c", {"km": 2})])
    assert path_costs(ks.Graph(graph, "a", "c", weight=weight)) == expected


@pytest.mark.parametrize(
    "weight", [lambda u, v, edge: edge["kn"] if "km" in edge else 1, lambda u, v, edge: edge["kn"]]
)
def test_a_faulty_weight_function_is_not_taken_for_the_other_convention(weight):
    with pytest.raises(KeyError, match="kn"):
        ks.Graph(nx.MultiDiGraph([("a", "b", {"km": 5})]), weight=weight)


@pytest.mark.parametrize("convert", [nx.DiGraph, nx.to_numpy_array, nx.to_scipy_sparse_array])
def test_weights_that_rounding_changes_give_a_warning(convert):
    def warnings(*weights, **options):
        graph = nx.DiGraph([(tail, tail + 1, {"weight": weight}) for tail, weight in enumerate(weights)])
        return ks.Graph(convert(graph), **options).warnings

    with pytest.warns(ks.KSearchWarning, match="rounded to 1e-06"):
        assert warnings(1e-9, 1e9)
    assert not warnings(2**0.5, 0.1, 1000 / 3, 0) and not warnings(1e-9, 1e9, resolution=1)


def test_a_successor_function_warns_of_weights_below_its_resolution():
    with pytest.warns(ks.KSearchWarning, match="finer resolution"):
        path_costs(ks.Graph(lambda n: [(n + 1, 1e-12)] * (n < 2), 0, 2))
