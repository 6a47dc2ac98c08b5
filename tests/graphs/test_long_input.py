"""Small compressed files that swell into long texts must keep the limits."""

import gzip

import pytest

import planning_ksearch as ks

GRAPHML = '<graphml><graph><edge source="a" target="b"/>{}</graph></graphml>'


def write(path, text):
    path.write_bytes(gzip.compress(text.encode(), 1))
    return path


@pytest.mark.process
@pytest.mark.parametrize(
    ("frame", "piece"),
    [
        (GRAPHML.format('<node id="a"><data key="name">{}</data></node>'), "xy\n"),
        (GRAPHML.format("<!--{}-->"), "x='' "),
        (GRAPHML.format('<node id="a" note="{}"/>'), "xyz"),
        ("# {}\na,b\n", "x, "),
        ("# {}\na -> b\n", "-> "),
    ],
)
def test_long_text_is_passed_over(tmp_path, frame, piece):
    graph = ks.Graph(write(tmp_path / "g.gz", frame.format(piece * 2**20)), "a", "b", memory_limit="60M")
    assert [path.vertices for path in ks.top_k(graph)] == [("a", "b")]


@pytest.mark.parametrize(
    ("frame", "piece"),
    [(GRAPHML, "<a>"), ("{}a,b\n", "#\n"), ("a b {{}}\n{}", "\n\n\n"), ("type octile\n{}", "type\n")],
)
def test_many_short_pieces_stop_at_the_time_limit(tmp_path, frame, piece):
    with pytest.raises(ks.LimitReached, match="timeout"):
        ks.Graph(write(tmp_path / "g.gz", frame.format(piece * 2**22)), time_limit=0.1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "a,b\n" + "x," * 2**20, ":2: this line is over a million"),
        (lambda: "a,b\nb,c\n" + "x," * 2**15, ":3: this row has 32,768 fields"),
        (lambda: "a,b\nb,c\nc," + "x" * 2**18, ":3: a field is over"),
        (lambda: GRAPHML.format("<a " + " ".join(f'a{n}=""' for n in range(2**18)) + "/>"), ":1: .*attributes or more"),
    ],
)
def test_what_no_graph_needs_is_refused(tmp_path, make, message):
    with pytest.raises(ks.InputError, match=message):
        ks.Graph(write(tmp_path / "g.gz", make()))
