"""A figure's lines, a layer for each kind. Visible ones are thick, and lie over hidden ones."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from viewer.export.figure.description import Layer
from viewer.export.figure.page import Page
from viewer.export.figure.paths import GRID, Paths, bridged, strokes
from viewer.export.figure.retracing import drawn_once
from viewer.geometry.vectors import Vec, mix
from viewer.jit.budget import Budget
from viewer.jit.decorators import kernel
from viewer.line_drawing.selection import KINDS, points_along
from viewer.line_drawing.style import DASH_PERIOD, HIDDEN_STRENGTH, cued_styles
from viewer.methods.hidden_line.clipping import Drawing
from viewer.pipeline.job import Job
from viewer.pipeline.shade import fogged
from viewer.pipeline.view import clip_points, screen_points
from viewer.scene.polygons import offsets, runs

LAYERS = [f"{side}-{kind}s" for side in ("visible", "hidden") for kind in KINDS]
WHITE, BLACK = (1.0, 1.0, 1.0), (0.0, 0.0, 0.0)

_PEN_PIXELS = 1.6
_HIDDEN_WEIGHT, _SMOOTH_WEIGHT = 0.5, 0.625  # of the pen's width
_SMOOTH_KINDS = ("edge", "tangent")  # where the surface neither ends nor folds
_SPECK_MM, _DASH_PERIOD_MM = 0.2, 3.0
_SPECK_PIXELS = 0.25
_SHADES = 16  # steps of opacity in which fog fades a line


class Segments(NamedTuple):
    ends: np.ndarray  # (n, 2, 2) screen coordinates
    groups: np.ndarray  # the layer times _SHADES, plus the shade


class Pen(NamedTuple):
    ink: Vec
    ground: Vec  # what hidden lines fade towards
    hidden: str  # the option
    millimetres: float  # its width, if the page is paper


def segments(job: Job, drawing: Drawing, fading: bool) -> Segments:
    if job.options["hidden"] == "removed":
        drawing = drawing._replace(parts=drawing.parts[~drawing.parts["hidden"]])
    ends, line = drawing.ends(), drawing.parts["line"]
    groups = (drawing.parts["hidden"] * len(KINDS) + drawing.lines.kind[line]) * _SHADES
    if fading:
        ends, part, faded = _in_shades(job, ends, drawing.lines.triangle[line])
        groups = groups[part] + faded
    return Segments(screen_points(job.view, clip_points(job.view, ends))[..., :2], groups)


def layers(lines: Segments, pen: Pen, page: Page, budget: Budget) -> list[Layer]:
    """From the bottom up."""
    width = pen.millimetres * page.millimetre if page.paper else _PEN_PIXELS
    hidden = np.arange(len(LAYERS)) >= len(KINDS)
    smooth = np.isin(KINDS * 2, _SMOOTH_KINDS)
    weights = np.select([hidden, smooth], [_HIDDEN_WEIGHT, _SMOOTH_WEIGHT], 1.0)
    widths = width * (np.where(hidden, weights, 1.0) if page.paper else weights)
    # A pen keeps its whole width clear. On a screen a visible line goes only where others
    # cover most of it, and a hidden one where it would touch them.
    reaches = np.where(hidden, widths + width, widths) / 2
    reaches = np.full(len(LAYERS), width) if page.paper else reaches

    paths = strokes(*lines, budget)
    # Where two run together, the heavier is kept, or else the longer.
    paths = paths.taken(np.lexsort((-paths.lengths(), -weights[paths.group // _SHADES])))
    paths = drawn_once(paths, reaches[paths.group // _SHADES] * GRID, budget)
    paths = bridged(paths, reaches[paths.group // _SHADES] * GRID, budget)
    if page.paper and pen.hidden == "dashed":  # a plotter knows no dash patterns
        paths = _cut_dashes(paths, _DASH_PERIOD_MM * page.millimetre * GRID)
    speck = (_SPECK_MM * page.millimetre if page.paper else _SPECK_PIXELS) * GRID
    paths = paths.taken(np.flatnonzero(paths.lengths() >= speck))

    found = []
    for number in np.argsort(~hidden, kind="stable").tolist():
        members = np.flatnonzero(paths.group // _SHADES == number)
        if len(members):
            own = paths.taken(members[np.argsort(paths.group[members], kind="stable")])
            found.append(_layer(number, own, float(widths[number]), pen, page))
    return found


def _layer(number: int, paths: Paths, width: float, pen: Pen, page: Page) -> Layer:
    look = pen.hidden if number >= len(KINDS) else "visible"
    color = mix(pen.ground, pen.ink, HIDDEN_STRENGTH.get(look, 1.0))
    dashes: tuple[float, ...] = ()
    if look == "dashed" and not page.paper:
        dashes = DASH_PERIOD // 2, DASH_PERIOD // 2
    opacities = 1 - paths.group % _SHADES / _SHADES
    return Layer(LAYERS[number], color, width, dashes, paths, opacities.tolist())


def _in_shades(
    job: Job, ends: np.ndarray, triangles: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Divide segments as fog thickens. Gives the pieces, their segments, and their shades."""
    mesh, view = job.mesh, job.view
    styles = cued_styles(job.inputs)
    style = mesh.style_of(triangles)

    def fade(points: np.ndarray, style: np.ndarray) -> np.ndarray:
        shares = np.einsum("ij,j->i", points - view.eye, view.forward)
        _fog_shares(styles, style, shares)
        return np.asarray(shares * _SHADES)

    counts = 1 + np.abs(fade(ends[:, 0], style) - fade(ends[:, 1], style)).astype(int)
    part, place = np.arange(len(ends)).repeat(counts), runs(np.zeros_like(counts), counts)
    ends = points_along(ends[part], np.column_stack([place, place + 1]) / counts[part, None])
    faded = np.rint(fade(ends.mean(axis=1), style[part])).astype(int)
    seen = faded < _SHADES
    return ends[seen], part[seen], faded[seen]


@kernel
def _fog_shares(styles: np.ndarray, style: np.ndarray, values: np.ndarray) -> None:
    """Replace each distance by the share of a colour that is lost over it."""
    for k in range(len(values)):
        record, ahead = styles[style[k]], values[k]
        values[k] = 1.0 - fogged(record, WHITE, ahead)[0] + fogged(record, BLACK, ahead)[0]


def _cut_dashes(paths: Paths, period: float) -> Paths:
    """Cut the hidden layers' paths into dashes, so that each still begins and ends with one."""
    distances, pieces, groups = paths.distances(), [np.zeros((0, 2))], []
    for (start, stop), group in zip(pairwise(paths.starts), paths.group):
        points, along = paths.points[start:stop], distances[start:stop]
        hidden = group // _SHADES >= len(KINDS)
        count = max(round((along[-1] - along[0]) / period + 0.5), 1) if hidden else 1
        for begin, end in np.linspace(along[0], along[-1], 2 * count).reshape(-1, 2):
            marks = np.r_[begin, along[(begin < along) & (along < end)], end]
            pieces.append(np.column_stack([np.interp(marks, along, axis) for axis in points.T]))
            groups.append(group)
    counts = np.array([len(piece) for piece in pieces[1:]], int)
    return Paths(np.rint(np.concatenate(pieces)), offsets(counts), np.array(groups, int))
