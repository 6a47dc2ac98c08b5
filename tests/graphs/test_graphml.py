"""GraphML's keys, directions, encodings and names."""

import pytest

import planning_ksearch as ks


@pytest.fixture
def read(tmp_path):
    def read(keys, body, source="a", target="b", default="directed", prolog="", encoding="utf-8", **options):
        text = f'{prolog}<graphml>{keys}\n<graph edgedefault="{default}">{body}</graph></graphml>'
        (tmp_path / "g.graphml").write_bytes(text.encode(encoding))
        return ks.Graph(tmp_path / "g.graphml", source, target, **options)

    return read


def key(id, name, owner="edge", default=""):
    return f'<key id="{id}" for="{owner}" attr.name="{name}"><default>{default}</default></key>'


def data(values):
    return "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())


def edge(source="a", target="b", **values):
    return f'<edge source="{source}" target="{target}">{data(values)}</edge>'


def node(id, **values):
    return f'<node id="{id}">{data(values)}</node>'


def drawn(tag, text):
    return f'<y:Shape xmlns:y="y"><y:{tag}>{text}<y:LabelModel>x</y:LabelModel></y:{tag}></y:Shape>'


@pytest.mark.parametrize(
    ("keys", "body", "weight", "cost", "warning"),
    [
        (key("d", "weight", "node"), edge(d=5), None, 5, None),
        (key("d", "weight", "graph"), edge(d=5), None, 5, None),
        (key("d", "weight", "node", 7), node("a", d=3) + edge(), None, 1, None),
        (key("d", "size", "node") + key("d", "weight"), edge(d=5), None, 5, None),
        ("", edge(weight=5), None, 5, None),
        ("", edge(d0=5), None, 1, "'d0' holds numbers"),
        ("", edge(d0=5), "d0", 5, None),
        ("", edge(d=5) + key("d", "weight"), None, 5, None),
        ("", '<edge source="a" target="b" weight="5"/>', None, 5, None),
        (key("d", "Weight") + key("e", "weight"), edge(e=5, d=7), None, 5, "for 'Weight'"),
        (key("d", "Weight") + key("e", "weight"), edge(e=5, d=7), "weight", 5, None),
        (key("d", "Weight") + key("e", "weight"), edge(d=7, e=5), "Weight", 7, None),
        (key("d", "weight") + key("e", "weight"), edge(d=7, e=5), "e", 5, None),
        (key("d", "weight") + key("e", "weight"), edge(d=5, e=5.0), None, 5, None),
        (key("d", "weight") + key("e", "cost"), edge(d=5, e=7), None, 5, "for 'cost'"),
        (key("d", "weight") + key("e", "cost"), edge(e=7), None, 7, None),
        (key("d", "travel_time"), edge(d=5), None, 1, "'travel_time' holds numbers"),
        (key("d", "road"), edge(d="A1"), None, 1, None),
        (key("d", "km"), edge(d=5) + edge(), "km", 1, "from 'a' to 'b' on line 2 has no 'km'"),
        (key("d", "weight", default=3), edge(d=5) + edge(), None, 3, None),
        (key("d", "weight"), edge(d=" \n" * 9000 + "5" + " \n" * 9000), None, 5, None),
        ('<key id="d" for="edge"/>', edge(d=drawn("EdgeLabel", 5)), None, 1, "'label' holds numbers"),
        ('<key id="d" for="edge"/>', edge(d=drawn("EdgeLabel", 5)), "label", 5, None),
    ],
    ids=lambda value: str(value)[:40],
)
def test_which_key_is_the_weight(read, keys, body, weight, cost, warning):
    graph = read(keys, body, weight=weight)
    assert next(ks.top_k(graph)).cost == cost
    assert [warning in each for each in graph.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("keys", "body", "message"),
    [
        (key("d", "weight") + key("e", "weight"), edge(d=7, e=5), ":2: this edge has the weights 7 and 5"),
        (key("d", "Weight") + key("e", "WEIGHT"), edge(d=7, e=5), "cannot tell which"),
        (key("d", "weight") + key("d", "lanes"), edge(d=7), ":1: the key 'd' is declared twice"),
        ("", edge(weight='1</data><data key="weight">2'), ":2: this edge has two values"),
        ("", edge(weight="1,234"), "may be 1234 or 1.234"),
        ("", edge(weight="1" + " " * 20_000 + "2"), "number"),
        ("", '<edge source="a" target="b" directed="maybe"/>', ":2: directed: cannot tell"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_what_is_ambiguous_is_refused(read, keys, body, message):
    with pytest.raises(ks.InputError, match=message):
        read(keys, body)


def test_an_infinite_weight_is_no_edge_but_its_ends_are_vertices(read):
    assert list(ks.top_k(read("", edge(weight="INF")))) == []


@pytest.mark.parametrize(
    ("word", "directed"),
    [(word, True) for word in ("True", "TRUE", " true", "1", "yes", "Directed")]
    + [(word, False) for word in ("False", "0", "no", "Undirected", "UNDIRECTED ")],
)
def test_any_spelling_of_a_direction(read, word, directed):
    own = read("", f'<edge source="b" target="a" directed="{word}"/>', default="undirected" if directed else "directed")
    nested = read("", f'<node id="x"><graph>{edge("b", "a")}</graph></node>', default=word)
    for graph in (own, nested, read("", edge("b", "a"), default=word)):
        assert len(list(ks.top_k(graph, 1))) == (0 if directed else 1)


@pytest.mark.parametrize(
    ("declared", "actual", "name"),
    [
        ("ISO-8859-2", "iso-8859-2", "Łódź"),
        ("windows-1251", "cp1251", "Тверь"),
        ("Shift_JIS", "shift_jis", "東京"),
        ("UTF-16", "utf-16", "東京"),
        ("UTF-16", "utf-8", "東京"),
        ("ISO-8859-2", "utf-8-sig", "Łódź"),
        ("UTF-8", "cp1252", "Zürich"),
        ("ANSI", "ascii", "Bern"),
    ],
)
def test_a_declared_encoding(read, declared, actual, name):
    prolog = f"<?xml version='1.0' encoding='{declared}'?>"
    graph = read("", edge(name), name, prolog=prolog, encoding=actual)
    assert next(ks.top_k(graph)).vertices == (name, "b")


@pytest.mark.parametrize(
    ("declared", "message"), [("zip", ":1: .*unknown"), ("Shift_JIS", ":2: .*not in its declared")]
)
def test_a_wrong_encoding(read, declared, message):
    with pytest.raises(ks.InputError, match=message):
        read("", edge("é"), prolog=f'<?xml version="1.0" encoding="{declared}"?>', encoding="latin-1")


@pytest.mark.parametrize("attribute", ["name", "Label", "drawn"])
def test_paths_name_vertices_as_the_source_is_named(read, attribute):
    names = [drawn("NodeLabel", name) if attribute == "drawn" else name for name in ("Mill", "Ford", "Quay", "Ford")]
    nodes = "".join(node(f"n{at}", d=name) for at, name in enumerate(names))
    graph = read(key("d", attribute, "node"), nodes + edge("n0", "n1") + edge("n1", "n2"), "Mill", "n2")
    for algorithm in ("auto", "eppstein"):
        assert next(ks.top_k(graph, algorithm=algorithm)).vertices == ("Mill", "n1", "Quay")
        assert next(ks.top_k(graph.between("n0", "Quay"), algorithm=algorithm)).vertices == ("n0", "n1", "n2")
    assert list(ks.top_k(graph, avoiding=["Mill -> n1"])) == []
    with pytest.raises(ks.OptionError, match=r"2 vertices are named 'Ford'.*'n1', 'n3'"):
        graph.between("Mill", "Ford")


def test_an_id_wins_over_a_name(read):
    graph = read("", node(0, label=1) + node(1, label=2) + edge(1, 0), 1, 0)
    assert next(ks.top_k(graph)).vertices == ("1", "0")
    assert "the id counts" in graph.warnings[0]
