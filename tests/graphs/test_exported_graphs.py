"""Graphs as other programs write them."""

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
