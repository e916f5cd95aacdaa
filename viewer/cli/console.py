"""Reports go to standard output, and everything else to standard error."""

import json
import sys
from collections.abc import Container, Sequence
from contextlib import suppress

from viewer.text import printable

PROGRAM = "hsr-viewer"


def say(message: str) -> None:
    """Tell the user something that is no part of the report."""
    lines = "\n".join(map(printable, message.split("\n")))
    write_status(f"{PROGRAM}: {lines}\n")


def write_status(text: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):  # nobody is listening, which is no reason to stop
            sys.stderr.write(text)
            sys.stderr.flush()


def print_json(report: object) -> None:
    print(json.dumps(report, indent=2, allow_nan=False))


def table(rows: Sequence[Sequence[str]], right: Container[int] = ()) -> str:
    """Align columns; those in `right` hold figures. A short row's last cell may run on."""
    rows = [[printable(cell) for cell in row] for row in rows]
    columns = max(map(len, rows), default=0)
    aligned = [row if len(row) == columns else row[:-1] for row in rows]
    widths = [max(len(row[k]) for row in aligned if k < len(row)) for k in range(columns)]
    lines = []
    for row, cells in zip(rows, aligned):
        padded = [
            cell.rjust(widths[k]) if k in right else cell.ljust(widths[k])
            for k, cell in enumerate(cells)
        ]
        lines.append("  ".join([*padded, *row[len(cells) :]]).rstrip())
    return "\n".join(lines)
