"""Filled figures.

An antialiasing renderer lets the background through where two polygons meet, as each covers only
part of a pixel. A thin outline in each polygon's own colour closes those cracks. The outlines go
underneath and are clipped to the whole, so that no edge moves. That needs polygons that do not
overlap, which glass cannot do without: then each is simply painted with its outline, in order.
"""

from itertools import groupby, pairwise

import numpy as np

from viewer.export.svg_paint import paints
from viewer.export.svg_paths import Paths, outlines
from viewer.export.svg_text import Page, as_text, background, path_data, picture_size
from viewer.jit.budget import Budget
from viewer.methods.object_space.clipping import clip_polygons
from viewer.pipeline.job import Job
from viewer.pipeline.screen import TRIANGLE
from viewer.pipeline.shapes import Shapes
from viewer.pipeline.styles import FILL, NO_FOG, SMOOTH
from viewer.scene.polygons import runs

_SEAM = 1  # the outlines' width: with less, neither neighbour covers the whole pixel
_FLAT = 1 - 1e-9  # the cosine between a triangle and a polygon whose plane it shares


def figure(job: Job, shapes: Shapes, page: Page) -> list[str]:
    body = [background(page, job.state.background)]
    if not shapes.disjoint and (_opacities(job, shapes.screen.triangles) == 1).all():
        shapes = _less_overpainted(job, shapes)
    if len(shapes.triangles) == 0:
        return body
    sides, areas = _sides(shapes)
    corners = np.diff(shapes.starts)
    groups = _groups(job, shapes)
    paths = outlines(sides, groups.repeat(corners), job.budget)
    if len(paths.group) == 0:
        return body

    # A group takes its colours from the triangle of its largest shape.
    by_size = np.lexsort((-areas, groups))
    largest = by_size[np.unique(groups[by_size], return_index=True)[1]]
    present, first_paths = np.unique(paths.group, return_index=True)
    triangles = shapes.triangles[largest[present]]
    gradients, elements = _elements(job, shapes, paths, first_paths, triangles)
    body += ["<defs>", *gradients, "</defs>"] if gradients else []

    if not shapes.disjoint:
        return [
            *body,
            f'<clipPath id="picture"><rect {picture_size(page)}/></clipPath>',
            f'<g id="surfaces" stroke-width="{_SEAM}" clip-path="url(#picture)">',
            *elements,
            "</g>",
        ]
    whole = outlines(sides, np.zeros(len(sides), int), job.budget)
    objects = job.mesh.object_of[shapes.screen.triangles["source"][triangles]]
    return [
        *body,
        f'<clipPath id="outline"><path d="{"".join(path_data(whole))}"/></clipPath>',
        '<g id="seams" clip-path="url(#outline)">',
        f'<use xlink:href="#surfaces" stroke-width="{_SEAM}"/>',
        "</g>",
        '<g stroke-width="0"><g id="surfaces">',
        *_by_object(job, objects, elements),
        "</g></g>",
    ]


def _less_overpainted(job: Job, shapes: Shapes) -> Shapes:
    """Cut from each shape what later ones cover. Only the order of painting decides, not depth."""
    fans = np.diff(shapes.starts) - 2
    shape, second = np.arange(len(fans)).repeat(fans), runs(shapes.starts[:-1] + 1, fans)
    sheets, corners = np.zeros(len(shape), TRIANGLE), np.empty((len(shape), 3, 3))
    corners[..., :2] = shapes.points[np.column_stack([shapes.starts[shape], second, second + 1])]
    sheets["z"], corners[..., 2] = -shape, -shape[:, None]
    if job.budget.limit is not None:  # these are none of the method's steps
        job = Job(job.inputs, Budget())
    left = clip_polygons(job, shapes.screen._replace(triangles=sheets, corners=corners)).shapes
    return left._replace(triangles=shapes.triangles[shape[left.triangles]], screen=shapes.screen)


def _opacities(job: Job, triangles: np.ndarray) -> np.ndarray:
    blends = job.shader.styles["blend"][triangles["style"]]
    return np.where(blends, (triangles["color"] >> 24) / 255, 1.0)


def _sides(shapes: Shapes) -> tuple[np.ndarray, np.ndarray]:
    """The (n, 2, 2) sides of all shapes, wound alike, and each shape's area."""
    following = np.arange(1, len(shapes.points) + 1)
    following[shapes.starts[1:] - 1] = shapes.starts[:-1]
    sides = np.stack([shapes.points, shapes.points[following]], axis=1)
    (x0, y0), (x1, y1) = sides.transpose(1, 2, 0)
    areas = np.add.reduceat(x0 * y1 - x1 * y0, shapes.starts[:-1]) / 2
    backwards = (areas < 0).repeat(np.diff(shapes.starts))
    sides[backwards] = sides[backwards, ::-1]
    return sides, np.abs(areas)


def _groups(job: Job, shapes: Shapes) -> np.ndarray:
    """Number the shapes alike that can be one path, in the order of painting."""
    mesh, triangles = job.mesh, shapes.screen.triangles[shapes.triangles]
    styles, face = job.shader.styles[triangles["style"]], triangles["face"]
    bend = np.einsum("ij,ij->i", mesh.planes[triangles["source"], :3], mesh.face_normals[face])
    one_plane = (bend > _FLAT) & (styles["polygon_mode"] == FILL)
    one_paint = (styles["shading"] != SMOOTH) & ((styles["fog"] == NO_FOG) | one_plane)
    keys = face.astype(np.int64) << 32 | np.where(one_paint, 0, shapes.triangles + 1)
    if shapes.disjoint:
        return np.unique(keys, return_inverse=True)[1]
    return np.cumsum(np.diff(keys, prepend=keys[0]) != 0)


def _elements(
    job: Job, shapes: Shapes, paths: Paths, first_paths: np.ndarray, triangles: np.ndarray
) -> tuple[list[str], list[str]]:
    """The gradients that the groups need, and a `path` for each group."""
    bounds = np.append(first_paths, len(paths.group))
    gradients, fills = paints(job, shapes.screen, triangles, paths.points, paths.starts[bounds])
    records = shapes.screen.triangles[triangles]
    styles, opacities = job.shader.styles[records["style"]], _opacities(job, records)
    # An outline would darken the rim of glass, and make a line or point twice as wide.
    outlined = (opacities == 1) & ((styles["polygon_mode"] == FILL) | shapes.disjoint)

    data, elements = path_data(paths), []
    for (start, stop), fill, opacity, stroked in zip(
        pairwise(bounds.tolist()), fills, opacities.tolist(), outlined.tolist()
    ):
        more = f' stroke="{fill}"' if stroked else ""
        more += f' fill-opacity="{opacity:.3f}"' if opacity < 1 else ""
        elements.append(f'<path fill="{fill}"{more} d="{"".join(data[start:stop])}"/>')
    job.budget.check()
    return gradients, elements


def _by_object(job: Job, objects: np.ndarray, elements: list[str]) -> list[str]:
    lines = []
    for number, members in groupby(zip(objects.tolist(), elements), key=lambda pair: pair[0]):
        name = as_text(job.mesh.objects[number].name)
        lines.append(f'<g id="object-{number + 1}" inkscape:label="{name}">')
        lines += [*(element for _, element in members), "</g>"]
    return lines
