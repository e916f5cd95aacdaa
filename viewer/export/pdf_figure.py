"""A vector figure as a PDF of one page."""

from itertools import groupby, pairwise

import numpy as np

from viewer.export.figure.description import SEAM, Area, Figure, Gradient, Layer, Surfaces
from viewer.export.figure.paths import GRID, Paths
from viewer.export.pdf import Document
from viewer.geometry.vectors import Vec
from viewer.text import one_line

_SEAM_STEP = 16 / 255  # the most that a gradient changes along one stroke of its seam


def encoded(figure: Figure) -> bytes:
    left, top, width, height = figure.page.box
    unit_mm = 1 / figure.page.millimetre
    # The page is measured in millimetres, as ReportLab would round a small unit too coarsely.
    size = width * unit_mm, height * unit_mm
    document = Document(size, 1.0, one_line(figure.title), subject=one_line(figure.caption))
    document.begin_page()
    if figure.background:
        document.write("{} rg 0 0 {:.4f} {:.4f} re f".format(_rgb(figure.background), *size))
    shift = f"{-left * unit_mm:.6f} {(top + height) * unit_mm:.6f}"
    document.write(f"{unit_mm:.12f} 0 0 {-unit_mm:.12f} {shift} cm 1 J")
    for surfaces in figure.surfaces:
        _surfaces(document, surfaces)
    for layer in figure.layers:
        _layer(document, layer)
    return document.encoded()


def _surfaces(document: Document, surfaces: Surfaces) -> None:
    paths, bounds = surfaces.paths, list(pairwise(surfaces.paths.bounds().tolist()))
    rings = _path_data(paths)
    data = ["\n".join(rings[start:stop]) for start, stop in bounds]
    with document.kept_state():
        document.write("\n".join([*_path_data(surfaces.outline), f"W n {SEAM} w"]))
        for area, own, (start, stop) in zip(surfaces.areas, data, bounds):
            if area.seamed and area.gradient and _varies_much(area.gradient):
                for first, last in pairwise(paths.starts[start : stop + 1]):
                    document.write(_graded_seam(paths.points[first:last] / GRID, area.gradient))
            elif area.seamed:
                document.write(f"{_rgb(area.color)} RG {own} S")
            if not surfaces.disjoint:
                _fill(document, area, own)
    if surfaces.disjoint:
        for area, own in zip(surfaces.areas, data):
            _fill(document, area, own)


def _fill(document: Document, area: Area, data: str) -> None:
    if area.opacity == 1 and not area.gradient:
        return document.write(f"{_rgb(area.color)} rg {data} f")
    with document.kept_state():
        document.set_opacity(area.opacity)
        if area.gradient:
            document.write(f"{data} W n")
            document.shade(*area.gradient)
        else:
            document.write(f"{_rgb(area.color)} rg {data} f")


def _varies_much(gradient: Gradient) -> bool:
    return any(max(channel) - min(channel) > _SEAM_STEP for channel in zip(*gradient.colors))


def _graded_seam(ring: np.ndarray, gradient: Gradient) -> str:
    """ReportLab cannot stroke with a gradient, so this is short strokes of one colour each."""
    start, end = np.reshape(gradient.axis, (2, 2))
    way, colors = end - start, np.array(gradient.colors)
    shares = (ring - start) @ way / max(way @ way, 1e-12)
    change = np.append(0, np.abs(np.diff(colors, axis=0)).max(axis=1).cumsum())
    cuts = np.interp(np.arange(_SEAM_STEP, change[-1], _SEAM_STEP), change, gradient.shares)
    strokes = []
    for (a, b), (first, last) in zip(pairwise(ring), pairwise(shares)):
        between = cuts[(cuts > min(first, last)) & (cuts < max(first, last))]
        marks = np.r_[0, np.sort((between - first) / (last - first or 1)), 1]
        middles = first + (marks[:-1] + marks[1:]) / 2 * (last - first)
        shades = zip(*(np.interp(middles, gradient.shares, channel) for channel in colors.T))
        for color, (p, q) in zip(shades, pairwise(a + marks[:, None] * (b - a))):
            strokes.append("{} RG {:.3f} {:.3f} m {:.3f} {:.3f} l S".format(_rgb(color), *p, *q))
    return "\n".join(strokes)


def _layer(document: Document, layer: Layer) -> None:
    dashes = " ".join(f"{length:g}" for length in layer.dashes)
    lines = zip(layer.opacities, _path_data(layer.paths))
    for opacity, members in groupby(lines, key=lambda line: line[0]):
        with document.kept_state():
            document.set_opacity(opacity)
            document.write(f"{_rgb(layer.color)} RG {layer.width:.6f} w [{dashes}] 0 d")
            document.write("\n".join(f"{data} S" for _, data in members))


def _path_data(paths: Paths) -> list[str]:
    """The operators of each path. One that ends where it began is closed."""
    points = [f"{x} {y}" for x, y in (paths.points / GRID).tolist()]
    return [
        f"{points[start]} m {' l '.join(points[start + 1 : stop])} l"
        + " h" * (points[start] == points[stop - 1])
        for start, stop in pairwise(paths.starts.tolist())
    ]


def _rgb(color: Vec) -> str:
    return "{:.4f} {:.4f} {:.4f}".format(*color)
