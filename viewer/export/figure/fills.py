"""A figure's filled areas: a method's shapes, merged wherever they have one paint."""

import numpy as np

from viewer.export.figure.description import Area, Surfaces
from viewer.export.figure.paint import even_colors, paints
from viewer.export.figure.paths import GRID, Paths, outlines
from viewer.jit.budget import Budget
from viewer.methods.object_space.clipping import clip_polygons
from viewer.pipeline.job import Job
from viewer.pipeline.screen import TRIANGLE
from viewer.pipeline.shapes import Shapes
from viewer.pipeline.styles import FILL, SMOOTH
from viewer.scene.polygons import runs

_SAME_PLANE = 1e-4  # in mesh coordinates; far too little for fog to show


def surfaces(job: Job, shapes: Shapes, view: str, corner: tuple[int, int]) -> list[Surfaces]:
    """None if nothing is seen, or else one, for a picture whose top left lies at `corner`."""
    if not shapes.disjoint and (_opacities(job, shapes.screen.triangles) == 1).all():
        shapes = _less_overpainted(job, shapes)
    if len(shapes.triangles) == 0:
        return []
    sides, sizes = _sides(shapes)
    colors = even_colors(job, shapes.screen, shapes.triangles)
    groups = _groups(job, shapes, colors)
    paths = outlines(sides, groups.repeat(np.diff(shapes.starts)), job.budget)
    if len(paths.group) == 0:
        return []

    # A group takes its colours from the triangle of its largest shape.
    by_size = np.lexsort((-sizes, groups))
    present, numbers = np.unique(paths.group, return_inverse=True)
    largest = by_size[np.unique(groups[by_size], return_index=True)[1]][present]
    paths = paths._replace(group=numbers)
    areas = _areas(job, shapes, paths, largest, colors[largest], corner)
    whole = (
        outlines(sides, np.zeros(len(sides), int), job.budget) if shapes.disjoint else _frame(job)
    )
    paths, whole = (p._replace(points=p.points + np.multiply(corner, GRID)) for p in (paths, whole))
    return [Surfaces(view, areas, paths, whole, shapes.disjoint)]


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


def _groups(job: Job, shapes: Shapes, colors: np.ndarray) -> np.ndarray:
    """Number the shapes alike that can be one path: by object, or in the order of painting.

    Even `colors` need only be the same. Fog is one gradient for a whole plane, and glass in one
    plane does not cover itself. Smooth shading has a gradient for each triangle.
    """
    mesh, triangles = job.mesh, shapes.screen.triangles[shapes.triangles]
    styles, is_even = job.shader.styles[triangles["style"]], colors[:, 0] >= 0
    is_glass, is_filled = _opacities(job, triangles) < 1, styles["polygon_mode"] == FILL
    alone = np.where(is_even, is_glass & ~is_filled, (styles["shading"] == SMOOTH) | ~is_filled)
    planes = np.rint(mesh.planes[triangles["source"]] / _SAME_PLANE).astype(np.int64)
    keys = np.column_stack(
        [
            mesh.object_of[triangles["source"]],
            np.where(alone, np.where(is_even, triangles["face"], shapes.triangles) + 1, 0),
            triangles["color"],
            colors,
            planes * (is_glass | ~is_even)[:, None] * ~alone[:, None],
        ]
    )
    order = np.lexsort(keys.T[::-1]) if shapes.disjoint else np.arange(len(keys))
    groups = np.empty(len(keys), int)
    groups[order] = np.cumsum(np.diff(keys[order], axis=0, prepend=keys[order[:1]]).any(axis=1))
    return groups


def _areas(
    job: Job,
    shapes: Shapes,
    paths: Paths,
    largest: np.ndarray,
    colors: np.ndarray,
    corner: tuple[int, int],
) -> list[Area]:
    triangles = shapes.triangles[largest]
    starts = paths.starts[paths.bounds()]
    shaded = paints(job, shapes.screen, triangles, paths.points, starts, corner)
    records = shapes.screen.triangles[triangles]
    styles, opacities = job.shader.styles[records["style"]], _opacities(job, records)
    # A seam would darken the rim of glass, and make a line or point twice as wide.
    seamed = (opacities == 1) & ((styles["polygon_mode"] == FILL) | shapes.disjoint)
    objects = job.mesh.object_of[records["source"]]
    job.budget.check()
    return [
        Area(*(paint if even[0] < 0 else (tuple(even), None)), *rest)
        for paint, even, *rest in zip(
            shaded, (colors / 255).tolist(), opacities.tolist(), seamed.tolist(), objects.tolist()
        )
    ]


def _frame(job: Job) -> Paths:
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * job.inputs.size * GRID
    return Paths(corners.astype(float), np.array([0, 5]), np.zeros(1, int))
