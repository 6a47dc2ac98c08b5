"""Edge lists with arrows, row numbers, infinite weights or weights that are not used."""

import networkx as nx
import pytest

import planning_ksearch as ks


@pytest.fixture
def read(tmp_path):
    def read(text, name="edges.txt", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return ks.Graph(tmp_path / name, **options)

    return read


def edges(graph, vertices):
    """Every edge between the vertices, as a tail, a head and a cost."""
    pairs = [(tail, head) for tail in vertices for head in vertices if tail != head]
    paths = [path for pair in pairs for path in ks.top_k(graph.between(*pair), loopless=True)]
    return sorted((*path.vertices, path.cost) for path in paths if len(path.vertices) == 2)


ARROWS = dict.fromkeys(["->", "-->", "=>", "→"], ("ab",)) | dict.fromkeys(["<-", "<--", "<=", "←"], ("ba",))
ARROWS |= dict.fromkeys(["<->", "--", "<-->", "<=>", "↔", "—", "---"], ("ab", "ba"))
FORMS = {
    "a {} b": 1,
    "a{}b": 1,
    "a {} b;": 1,
    "a\t{}\tb": 1,
    "a,{},b": 1,
    '"a" {} "b"': 1,
    "a {} b 3": 3,
    "a{}b 3": 3,
    "a {} b: 3": 3,
    "a {} b, 3": 3,
    "a {} b\t3  # far": 3,
    "a {} b (3)": 3,
    "a,{},b,3": 3,
    "a {0} b {0} 3": 3,
    "a {} b {{'weight': 3}}": 3,
    "a {0} b {0} {{'weight': 3}}": 3,
    "Roads of the north\n# surveyed\n\na {} b 3": 3,
    "from,way,to,cost\na,{},b,3": 3,
    "source;target;weight;direction\na;b;3;{}": 3,
}


@pytest.mark.parametrize("form", FORMS)
def test_an_arrow_says_which_way_an_edge_goes(read, form):
    for arrow, ways in ARROWS.items():
        assert edges(read(form.format(arrow) + "\n"), "ab") == [(*way, FORMS[form]) for way in ways], arrow


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 -> 2\n3 <- 2\n3 -- 4\n", [("1", "2", 1), ("2", "3", 1), ("3", "4", 1), ("4", "3", 1)]),
        ("1 -> 2 5\n3 <- 2 1,5\n3 -> 4 inf\n", [("1", "2", 5), ("2", "3", 1.5)]),
        ("New York <- Saint-Denis 4\n", [("Saint-Denis", "New York", 4)]),
        ("Gate 1 <- Gate 2\n", [("Gate 2", "Gate 1", 1)]),
        ("Gate 1 <- Gate 2 7\n", [("Gate 2", "Gate 1", 7)]),
        ("(0, 1) <- (1, 1): 2\n", [("(1, 1)", "(0, 1)", 2)]),
        ("source -> target -> weight\na -> b -> 2\n", [("a", "b", 2)]),
        ("source,target,directed\na,b,FALSE\nb,c,TRUE\n", [("a", "b", 1), ("b", "a", 1), ("b", "c", 1)]),
        # These arrows are parts of names.
        ("a--x,b,3\n", [("a--x", "b", 3)]),
        ("a--x b 3\n", [("a--x", "b", 3)]),
        ("name,source,target,weight\nb<-a,b,a,3\n", [("b", "a", 3)]),
    ],
)
def test_arrows_among_other_things(read, text, expected):
    assert edges(read(text), {end for edge in expected for end in edge[:2]}) == expected


def test_undirected_overrules_arrows(read):
    assert edges(read("a <- b 2\n", directed=False), "ab") == [("a", "b", 2), ("b", "a", 2)]


@pytest.mark.parametrize(
    "text",
    [
        '"","V1","V2"{w}\n"1",10,20{1}\n"2",20,30{2}\n',
        '"V1","V2"{w}\n"1",10,20{1}\n"2",20,30{2}\n',
        '"von","nach"{w}\n"7",10,20{1}\n"3",20,30{2}\n',
        '"1",10,20{1}\n"2",20,30{2}\n',
        "from,to{w}\n1,10,20{1}\n2,20,30{2}\n",
        "V1,V2{w}\n4,10,20{1}\n9,20,30{2}\n",
        ",a,b{w}\n0,10,20{1}\n0,20,30{2}\n",
        ",0,1{n}\n0,10,20{1}\n1,20,30{2}\n",
        ",Unnamed: 0,a,b{w}\n0,0,10,20{1}\n1,1,20,30{2}\n",
        ",v,w{w}\n0,10,20{1}\n1,20,30{2}\n",
        "index,a,b{w}\n0,10,20{1}\n1,20,30{2}\n",
        "X,from,to{w}\n1,10,20{1}\n2,20,30{2}\n",
        "Roads\n,to,from{w}\n0,20,10{1}\n1,30,20{2}\n",
    ],
)
@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("weighted", [False, True])
def test_row_numbers_are_skipped(read, text, separator, weighted):
    cells = [",V3", ",2", ",5", ",7"] if weighted else [""] * 4
    text = text.format("", *cells[2:], w=cells[0], n=cells[1]).replace(",", separator)
    costs = (5, 7) if weighted else (1, 1)
    assert edges(read(text), ["10", "20", "30"]) == [("10", "20", costs[0]), ("20", "30", costs[1])]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('"from" "to" "weight"\n"1" "a" "b" 5\n', {}),
        ("   source target  weight\n0       a      b       5\n", {}),
        (" i j km\n0 a b 5\n", {}),
        (",weight,i,j\n0,5,a,b\n", {}),
        (",i,j,time,km\n0,a,b,9,5\n", {"weight": "km"}),
        (",target,weight\na,b,5\n", {}),
    ],
)
def test_the_weight_beside_row_numbers(read, text, options):
    assert edges(read(text, **options), "ab") == [("a", "b", 5)]


@pytest.mark.parametrize("infinity", ["Inf", "inf", "+INF", "Infinity", "∞"])
@pytest.mark.parametrize(
    "text", ["a,c,{0}\na,b,2\nb,d,{0}\n", "u;v;w\na;c;{0}\na;b;2\nb;d;{0}\n", "a c {0}\nb d {0}\na b 2,0\n"]
)
def test_an_infinite_weight_is_no_edge(read, text, infinity):
    assert edges(read(text.format(infinity)), "abcd") == [("a", "b", 2)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a -> b\nb -> c\nc d\n", ":3: expected an edge"),
        ("a -> b -> c\nb -> c -> d\n", "must be a number"),
        ("1 2 1\n2 3 1\n3 4 1\n2 <-> 3\n", ":4: the arrow <->"),
        ("1 2 1\n2 3 1\n3 4 1\n2 ← 3\n", ":4: the arrow ←"),
        ("a b\nb -- c\nc <- e\n", ":1: expected an edge"),
        ("a,b,1\nb,c,-Inf\n", ":2: .*must be a number"),
        ("source,target\n1,2,5\n2,3,7\n", ":2: expected 2 fields"),
        (",a,b\na,0,1\nb,2,0\n", ":1: .*adjacency matrix"),
        (",0,1,2\n0,0,1,2\n1,2,0,1\n2,1,1,0\n", ":1: .*adjacency matrix"),
        ('Creator "igraph"\ngraph\n[\n node [ id 0 ]\n]\n', "GML file.*GraphML"),
        ("<NUMBER OF NODES> 2\n<END OF METADATA>\n\t1\t2\t4\t;\n", "TNTP file.*GraphML"),
        ("digraph G {\na -> b;\nb -> c;\nc -> d;\n}\n", "DOT file"),
        ("*Vertices 2\n*Arcs\n1 2\n", "Pajek file"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, message):
    with pytest.raises(ks.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("a b {'id': 4, 'km': 3.5, 'name': 'A1'}\n", "every edge weighs 1, though 'km' holds"),
        ("a b {'weight': 3}\nb c {}\n", "the edge on line 2 has no 'weight'"),
        ("source,target,label\na,b,3\n", "though 'label' holds"),
        ("from to\n1 a b\n2 b c\n", "skipped as row numbers"),
        ("a -> b, c\n", "taken as one vertex"),
        ("a - b\n", "from left to right"),
        ("a b {'name': 'A1'}\nb c {}\n", None),
        (",source,target,id\n0,a,b,3\n", None),
        ("a <-> b\n", None),
    ],
)
def test_warnings(read, text, warning):
    assert [warning in each for each in read(text).warnings] == ([True] if warning else [])


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    ("first", "second", "options", "warning"),
    [
        ({"lanes": 2, "length": 9.5}, {}, {}, "though 'length', 'lanes' hold"),
        ({}, {"km": "12.5"}, {}, "though 'km' holds"),
        ({"weight": 2}, {"km": 3}, {}, "the edge from 2 to 3 has no 'weight'"),
        ({}, {"km": 3}, {"weight": "km"}, "the edge from 1 to 2 has no 'km'"),
        ({"km": 2}, {"km": 3}, {"weight": None}, None),
        ({"weight": 2, "km": 1}, {"weight": 3}, {}, None),
        ({"id": 2, "toll": True}, {"name": "A1"}, {}, None),
    ],
)
def test_warnings_about_a_networkx_graphs_weights(kind, first, second, options, warning):
    graph = ks.Graph(kind([(1, 2, first), (2, 3, second)]), **options)
    assert [warning in each for each in graph.warnings] == ([True] if warning else [])


def test_a_target_in_two_spellings_is_pointed_out(read):
    with pytest.warns(ks.KSearchWarning, match="listed twice"):
        answers = list(ks.one_to_many(read("1 2\n").between(1), [2, "2"]))
    assert [answer.plans[0].cost for answer in answers] == [1, 1]


def test_a_column_called_index_is_not_skipped_in_silence(read):
    with pytest.warns(UserWarning, match="the first column is skipped as row numbers"):
        assert edges(read("index,next,km\n1,2,6\n2,3,7\n"), "26") == [("2", "6", 1)]
