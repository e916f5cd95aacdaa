"""Line drawings, with a layer for each kind of line. On a page of paper they are for a plotter."""

from itertools import compress, groupby, pairwise

import numpy as np

from viewer.export.svg_paths import GRID, Paths, strokes
from viewer.export.svg_text import Page, background, hex_color, path_data
from viewer.geometry.vectors import mix
from viewer.jit.decorators import kernel
from viewer.line_drawing.selection import KINDS, points_along
from viewer.line_drawing.style import DASH_PERIOD, HIDDEN_STRENGTH, cued_styles, is_dark
from viewer.methods.hidden_line.clipping import Drawing
from viewer.pipeline.job import Job
from viewer.pipeline.shade import fogged
from viewer.pipeline.view import clip_points, screen_points
from viewer.scene.polygons import offsets, runs

LAYERS = [f"{side}-{kind}s" for side in ("visible", "hidden") for kind in KINDS]

_PEN_MM, _SPECK_MM, _DASH_PERIOD_MM = 0.3, 0.2, 3.0
_SPECK_PIXELS = 0.25
_SHADES = 16  # steps of opacity in which fog fades a line
_WHITE, _BLACK, _CHALK = (1.0, 1.0, 1.0), (0.0, 0.0, 0.0), (0.94, 0.94, 0.94)


def figure(job: Job, drawing: Drawing, page: Page) -> list[str]:
    if job.options["hidden"] == "removed":
        drawing = drawing._replace(parts=drawing.parts[~drawing.parts["hidden"]])
    ends, line = drawing.ends(), drawing.parts["line"]
    layer = drawing.parts["hidden"] * len(KINDS) + drawing.lines.kind[line]
    groups = layer * _SHADES
    if not page.paper:
        ends, part, faded = _in_shades(job, ends, drawing.lines.triangle[line])
        groups = groups[part] + faded
    paths = strokes(
        screen_points(job.view, clip_points(job.view, ends))[..., :2], groups, job.budget
    )

    if page.paper and job.options["hidden"] == "dashed":  # a plotter knows no dash patterns
        paths = _cut_dashes(paths, _DASH_PERIOD_MM * page.millimetre * GRID)
    speck = (_SPECK_MM * page.millimetre if page.paper else _SPECK_PIXELS) * GRID
    distances = _distances(paths)
    lengths = distances[paths.starts[1:] - 1] - distances[paths.starts[:-1]]

    body = [] if page.paper else [background(page, job.state.background)]
    drawn = compress(zip(paths.group.tolist(), path_data(paths)), lengths >= speck)
    for number, members in groupby(drawn, key=lambda path: path[0] // _SHADES):
        body.append(_layer_tag(job, page, number))
        for group, data in members:
            faded = group % _SHADES / _SHADES
            opacity = f' stroke-opacity="{1 - faded}"' if faded else ""
            body.append(f'<path{opacity} d="{data}"/>')
        body.append("</g>")
    return body


def _layer_tag(job: Job, page: Page, layer: int) -> str:
    paper = _WHITE if page.paper else job.state.background
    look = job.options["hidden"] if layer >= len(KINDS) else "visible"
    color = mix(paper, _CHALK if is_dark(paper) else _BLACK, HIDDEN_STRENGTH.get(look, 1.0))
    width = _PEN_MM * page.millimetre if page.paper else 1
    dashes = ""
    if look == "dashed" and not page.paper:  # the round caps make each dash longer by one
        dashes = f' stroke-dasharray="{DASH_PERIOD // 2 - 1} {DASH_PERIOD // 2 + 1}"'
    return (
        f'<g id="{LAYERS[layer]}" inkscape:groupmode="layer" inkscape:label="{LAYERS[layer]}" '
        f'fill="none" stroke="{hex_color(color)}" stroke-width="{width:.4g}"{dashes}>'
    )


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
        values[k] = 1.0 - fogged(record, _WHITE, ahead)[0] + fogged(record, _BLACK, ahead)[0]


def _distances(paths: Paths) -> np.ndarray:
    """For each point, the way to it through all points before."""
    steps = np.diff(paths.points, axis=0, prepend=paths.points[:1])
    return np.cumsum(np.hypot(*steps.T))


def _cut_dashes(paths: Paths, period: float) -> Paths:
    """Cut the hidden layers' paths into dashes, so that each still begins and ends with one."""
    distances, pieces, groups = _distances(paths), [np.zeros((0, 2))], []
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
