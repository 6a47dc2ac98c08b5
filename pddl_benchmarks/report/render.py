"""Tables as plain text and as one self-contained page. Every cell is text, whatever a user's file put in it."""

from __future__ import annotations

import re
import textwrap
from html import escape
from itertools import zip_longest

from pddl_benchmarks.report.results import Table
from pddl_benchmarks.tasks.discovery import printable

MOST_FINDINGS = 200  # the CSV has them all
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2128; background: #fff; margin: 2rem auto; max-width: 1100px;
  padding: 0 1rem }
h2 { font-size: 1.15rem; margin: 2rem 0 .5rem } p { margin: .25rem 0 } .note { color: #57606a; font-size: 13px }
.scroll { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px }
th, td { padding: .2rem .6rem; border-bottom: 1px solid #e2e5e9; text-align: left }
th { vertical-align: bottom; border-color: #57606a } .number { text-align: right } tr:hover td { background: #f3f5f7 }
.alarm { background: #fff1f0; border-left: 4px solid #c62828; padding: .1rem 1rem .8rem; margin-top: 1rem }
td:not(:last-child) { white-space: nowrap } section { margin-bottom: 1.5rem }
.alarm h2 { color: #c62828; margin-top: .8rem }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 420px), 1fr)); gap: 1.5rem }
figure { margin: 0; overflow-wrap: anywhere } figcaption { font-weight: 600 }
figure span { display: inline-block; margin-right: 1em }
text { font-size: 12px; fill: #1c2128; text-anchor: middle } .end { text-anchor: end }
.grid { stroke: #e2e5e9 } .diagonal { stroke: #57606a } .line { fill: none; stroke-width: 2 }
.dot { fill: #0072b2; fill-opacity: .7 } .ring { fill: #fff; stroke: #d55e00; stroke-width: 1.5 }
"""


def shortened(table: Table) -> Table:
    if (more := len(table.rows) - MOST_FINDINGS) > 0:
        table.rows, table.note = table.rows[:MOST_FINDINGS], f"And {more} more. {table.note}"
    return table


def _numeric(table: Table) -> list[bool]:
    return [
        index >= table.labels and all(re.match(r"[\d.±]*x?$", row[index]) for row in table.rows)
        for index in range(len(table.header))
    ]


def _text_table(table: Table) -> str:
    body = [[printable(cell) for cell in row] for row in table.rows]
    # Configurations head columns of short numbers, so long headings wrap.
    heads = [textwrap.wrap(name, 12, break_long_words=False, break_on_hyphens=False)[::-1] for name in table.header]
    head = list(zip_longest(*heads, fillvalue=""))[::-1]
    widths, numeric = [max(map(len, column)) for column in zip(*head, *body, strict=True)], _numeric(table)
    lines = [
        "  ".join(
            c.rjust(w) if right else c.ljust(w) for c, w, right in zip(row, widths, numeric, strict=True)
        ).rstrip()
        for row in (*head, ["-" * width for width in widths], *body)
    ]
    return "\n".join([table.title.upper() if table.alarm else table.title, *lines, *textwrap.wrap(table.note, 120)])


def text(flagged: list[Table], conditions: list[str], tables: list[Table]) -> str:
    return "\n\n".join([*map(_text_table, flagged), "\n".join(map(printable, conditions)), *map(_text_table, tables)])


def _html_table(table: Table) -> str:
    styles = [' class="number"' if numeric else "" for numeric in _numeric(table)]

    def row(tag: str, cells: list[str]) -> str:
        return "".join(f"<{tag}{s}>{escape(printable(cell))}</{tag}>" for s, cell in zip(styles, cells, strict=True))

    body = "\n".join(f"<tr>{row('td', cells)}</tr>" for cells in table.rows)
    return (
        f'<section class="{"alarm" * table.alarm}"><h2>{escape(table.title)}</h2><div class="scroll"><table>'
        f"<thead><tr>{row('th', table.header)}</tr></thead><tbody>{body}</tbody></table></div>"
        f'<p class="note">{escape(table.note)}</p></section>'
    )


def page(title: str, flagged: list[Table], conditions: list[str], plots: list[str], tables: list[Table]) -> str:
    title = escape(printable(title))
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">""",
        f'<meta name="viewport" content="width=device-width"><title>{title}</title><style>{STYLE}</style></head>',
        f"<body><h1>{title}</h1>",
        *map(_html_table, flagged),
        *(f"<p>{escape(printable(line))}</p>" for line in conditions),
        _html_table(tables[0]),
        '<div class="plots">',
        *plots,
        "</div>",
        *map(_html_table, tables[1:]),
        "</body></html>\n",
    ]
    return "\n".join(parts)
