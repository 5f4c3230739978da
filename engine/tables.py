"""The small tables that a notebook shows."""

from collections.abc import Iterable, Sequence
from html import escape

_LEFT = 'style="text-align: left"'


def html_table(caption: str, rows: Iterable[Sequence[str]], head: Sequence[str]) -> str:
    """Every argument is text, never markup. A short row's last cell spans the remaining columns."""

    def line(row: Sequence[str]) -> str:
        name, *values, last = map(escape, row)
        cells = "".join(f"<td {_LEFT}>{value}</td>" for value in values)
        spanning = f'<td {_LEFT} colspan="{len(head) - len(row) + 1}">{last}</td>'
        return f'<tr><th {_LEFT} scope="row">{name}</th>{cells}{spanning}</tr>'

    titles = "".join(f'<th {_LEFT} scope="col">{escape(title)}</th>' for title in head)
    return (
        f"<table><caption {_LEFT}><b>{escape(caption)}</b></caption>"
        f"<thead><tr>{titles}</tr></thead><tbody>{''.join(map(line, rows))}</tbody></table>"
    )
