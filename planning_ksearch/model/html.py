"""The tables in which results show themselves in a notebook. Names stay text, and colours suit any theme."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

MOST_ROWS = 200


class _Html(str):
    """Text that needs no escaping."""


def escape(text: str) -> str:
    import html  # which only a notebook needs

    return html.escape(text)


def bar(least: float, most: float | None = None) -> _Html:
    """A bar of length `least`, continued in a fainter colour up to `most`."""
    part = '<span style="display:inline-block;height:.8em;width:{:.1f}px;background:#0072b2;opacity:{}"></span>'
    return _Html(part.format(100 * least, 1) + part.format(100 * ((most or least) - least), 0.3))


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]], numbers: int) -> str:
    """The first `numbers` columns hold numbers, and are aligned to the right."""

    def line(tag: str, cells: Sequence[object]) -> str:
        texts = (cell if isinstance(cell, _Html) else escape(str(cell)) for cell in cells)
        sides = ["right"] * numbers + ["left"] * len(cells)
        return "".join(f'<{tag} style="text-align:{side}">{x}</{tag}>' for x, side in zip(texts, sides, strict=False))

    rows = list(rows)
    body = "".join(f"<tr>{line('td', cells)}</tr>" for cells in rows[:MOST_ROWS])
    head = f"<thead><tr>{line('th', header)}</tr></thead>" if header else ""
    more = f"<p>And {len(rows) - MOST_ROWS:,} more.</p>" if len(rows) > MOST_ROWS else ""
    table = f"<p><b>{escape(caption)}</b></p><table>{head}<tbody>{body}</tbody></table>{more}"
    # The classes keep MathJax from reading a name with dollars as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{table}</div>'
