"""The benchmark's results as a table, as CSV and as curves."""

import csv
import io
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from PIL import Image

from viewer.benchmark.growth import Growth
from viewer.benchmark.peers import DRIVER, EMBREE
from viewer.benchmark.sweep import AXES, Point
from viewer.benchmark.timing import Result
from viewer.cli.console import table
from viewer.export.chart import Column, Row, chart
from viewer.methods import registry
from viewer.pipeline.job import PIPELINE_COUNTERS
from viewer.text import bytes_text, duration_text, printable

_HEADER = ("method", "build", "frame", "ratio", "to", "memory", "wrong", "counters")
_GROWTH_HEADER = ("method", "build", "to", "growth", "frame", "to", "growth")
_COUNTERS_SHOWN = 3


def as_table(results: Sequence[Result]) -> str:
    """A table for each scene and size."""
    tables = []
    for (scene, triangles, width, height), group in groupby(
        results, lambda result: (result.scene, result.triangles, result.width, result.height)
    ):
        heading = printable(f"{scene}: {triangles:,} triangles, {width}x{height}")
        tables.append(f"{heading}\n{table([_HEADER, *map(_cells, group)], (1, 2, 3, 5, 6))}")
    return "\n\n".join(tables)


def as_growth_table(growths: Sequence[Growth]) -> str:
    """A table for each pair of scenes."""
    tables = []
    for (scenes, triangles), group in groupby(growths, lambda one: (one.scenes, one.triangles)):
        heading = "{} to {}: {:,} to {:,} triangles, processor time".format(*scenes, *triangles)
        rows = [_GROWTH_HEADER, *map(_growth_cells, group)]
        tables.append(f"{heading}\n{table(rows, range(1, len(_GROWTH_HEADER)))}")
    return "\n\n".join(tables)


def as_csv(records: Sequence[dict[str, Any]]) -> str:
    """One row for each record. A dictionary's entries get columns such as `counters.pixels`."""
    rows = [dict(_flattened(record)) for record in records]
    names = dict.fromkeys(name for row in rows for name in row)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    columns = sorted(names, key=lambda name: ("." in name, name.startswith("counters.")))
    writer.writerow(columns)
    writer.writerows([_inert(row.get(name)) for name in columns] for row in rows)
    return text.getvalue()


def as_chart(points: Sequence[Point], subtitle: str) -> Image.Image:
    """A row of panels for each axis, and a column for each family of methods."""
    curves: dict[str, dict[str, list[tuple[float, float]]]] = {}
    for axis, value, result in points:
        if result.frame_seconds:
            curve = curves.setdefault(axis, {}).setdefault(_label(result), [])
            curve.append((value, result.frame_seconds))
    methods = dict.fromkeys(point.result.method for point in points if not point.result.is_peer)
    peers = {point.result.method: _label(point.result) for point in points if point.result.is_peer}
    own = [name for name in methods if name not in registry.names()]
    columns = []
    for title, family in [*registry.FAMILIES.items(), ("Your own", own)]:
        if names := [name for name in family if name in methods]:
            shown = (DRIVER, EMBREE) if title == "Ray casting" else (DRIVER,)
            columns.append(Column(title, names, [peers[name] for name in shown if name in peers]))
    if len(columns) > 1 and columns[0].names == ["gl"]:  # a depth buffer needs no panel to itself
        columns[:2] = [columns[1]._replace(names=[*columns[1].names, "gl"])]
    drawn = {name for column in columns for name in (*column.names, *column.yardsticks)}
    rows = [
        Row(AXES[axis].label, {name: curve for name, curve in named.items() if name in drawn})
        for axis, named in curves.items()
    ]
    return chart("Median time for a frame", subtitle, columns, rows)


def _label(result: Result) -> str:
    return f"{result.method} (peer)" if result.is_peer else result.method


def _cells(result: Result) -> tuple[str, ...]:
    build = "" if result.build_seconds is None else duration_text(result.build_seconds)
    if result.frame_seconds is None:
        return (_label(result), build, result.failure or "")
    counters = [
        f"{name} {count:,}"
        for name, count in result.counters.items()
        if count and name not in PIPELINE_COUNTERS
    ]
    return (
        _label(result),
        build,
        duration_text(result.frame_seconds),
        "" if result.ratio is None else f"{result.ratio:.2f}x",
        result.peer or "",
        "" if result.peak_bytes is None else bytes_text(result.peak_bytes),
        "" if result.wrong_pixels is None else f"{result.wrong_pixels:,}",
        result.failure or "; ".join(counters[:_COUNTERS_SHOWN]),
    )


def _growth_cells(growth: Growth) -> list[str]:
    if growth.failure:
        return [growth.method, growth.failure]
    cells = [growth.method]
    for seconds, times in (
        (growth.build_seconds, growth.build_growth),
        (growth.frame_seconds, growth.frame_growth),
    ):
        cells += map(duration_text, seconds) if seconds else ("", "")
        cells.append(f"{times:.1f}x" if times else "")
    return cells


def _flattened(record: dict[str, Any]) -> list[tuple[str, Any]]:
    cells = []
    for name, value in record.items():
        if isinstance(value, dict):
            cells += [(f"{name}.{key}", item) for key, item in value.items()]
        elif isinstance(value, tuple):
            cells += [(f"{name}.{key}", item) for key, item in zip(("small", "large"), value)]
        else:
            cells.append((name, value))
    return cells


def _inert(value: object) -> object:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
