"""The geometry stage: transform, cull, clip and light the mesh, giving screen triangles.

It takes two passes. The first decides each triangle's fate and counts what it will become, so that
in the second every core knows where to write.
"""

from typing import NamedTuple

import numpy as np

from viewer.jit import inline, kernel, routine
from viewer.pipeline import clip
from viewer.pipeline.cull import faces_eye, is_culled, objects_in_view
from viewer.pipeline.normals import corner_normals
from viewer.pipeline.primitives import store_polygon, triangle_count
from viewer.pipeline.screen import (
    BOX,
    CLIPPED,
    CULLED,
    OUTSIDE,
    TRIANGLE,
    WHOLE,
    Corner,
    Screen,
    Surface,
    store_triangle,
)
from viewer.pipeline.shade import Shader, illumination, pack
from viewer.pipeline.styles import FILL, FLAT, SMOOTH
from viewer.pipeline.threads import chunks, in_parallel
from viewer.pipeline.vectors import row, scaled
from viewer.pipeline.view import View, to_clip, to_screen
from viewer.scene.mesh import Mesh


class Model(NamedTuple):
    """The mesh's arrays, as kernels take them."""

    vertices: np.ndarray
    triangles: np.ndarray
    planes: np.ndarray
    edge_flags: np.ndarray
    face: np.ndarray
    face_normals: np.ndarray
    corner_normals: np.ndarray  # empty unless some shading is smooth
    colors: np.ndarray
    object_of: np.ndarray
    object_style: np.ndarray


class _Transformed(NamedTuple):
    points: np.ndarray  # (v, 4): screen x, y and depth, then w
    outcodes: np.ndarray
    objects_in_view: np.ndarray


def make_model(mesh: Mesh, styles: np.ndarray) -> Model:
    smooth = (styles["shading"] == SMOOTH).any()
    return Model(
        mesh.vertices,
        mesh.triangles,
        mesh.planes,
        mesh.edge_flags,
        mesh.face,
        mesh.face_normals,
        corner_normals(mesh) if smooth else np.empty((0, 3, 3), np.float32),
        mesh.colors,
        mesh.object_of,
        mesh.object_style,
    )


def project(mesh: Mesh, shader: Shader, keep_corners: bool = False) -> Screen:
    model = make_model(mesh, shader.styles)
    vertex_count, count = len(mesh.vertices), len(mesh.triangles)
    seen = _Transformed(
        np.empty((vertex_count, 4)),
        np.empty(vertex_count, np.uint8),
        objects_in_view(mesh, shader.lens),
    )
    in_parallel(
        lambda part: _transform(mesh.vertices, shader.lens, seen, *part),
        chunks(vertex_count, smallest=50_000),
    )

    fates, starts = np.empty(count, np.uint8), np.zeros(count + 1, np.int32)
    in_parallel(
        lambda part: _decide(model, shader, seen, clip.new_rings(), fates, starts[1:], *part),
        chunks(count, smallest=20_000),
    )
    total = _accumulate(starts)

    screen = Screen(
        np.empty(total, TRIANGLE),
        np.empty(total, BOX),
        np.empty((total if keep_corners else 0, 3, 3)),
        np.empty((total if len(model.corner_normals) else 0, 3)),
        starts,
        fates,
    )
    in_parallel(
        lambda part: _set_up(model, shader, seen, clip.new_rings(), screen, *part), chunks(count)
    )
    return screen


@kernel
def _transform(vertices: np.ndarray, view: View, seen: _Transformed, start: int, stop: int) -> None:
    for v in range(start, stop):
        point = to_clip(view, row(vertices, v))
        seen.outcodes[v] = clip.outcode(point)
        seen.points[v, 0], seen.points[v, 1], seen.points[v, 2] = to_screen(view, point)
        seen.points[v, 3] = point[3]


@kernel
def _decide(
    model: Model,
    shader: Shader,
    seen: _Transformed,
    rings: np.ndarray,
    fates: np.ndarray,
    counts: np.ndarray,
    start: int,
    stop: int,
) -> None:
    for t in range(start, stop):
        fates[t] = OUTSIDE
        if not seen.objects_in_view[model.object_of[t]]:
            continue
        a, b, c = row(model.triangles, t)
        style = shader.styles[model.object_style[model.object_of[t]]]
        fates[t] = fate_of(model, shader, t, seen.outcodes[a], seen.outcodes[b], seen.outcodes[c])
        if fates[t] == OUTSIDE or fates[t] == CULLED:
            continue
        if fates[t] == WHOLE and style.polygon_mode == FILL:
            counts[t] = 1
        else:
            corners = clipped_ring(model, shader.lens, t, (1.0, 1.0, 1.0), fates[t], rings)
            counts[t] = triangle_count(rings[0], corners, style.polygon_mode)


@inline
def fate_of(model: Model, shader: Shader, t: int, a: int, b: int, c: int) -> int:
    """What becomes of triangle `t`, whose corners have the outcodes `a`, `b` and `c`."""
    if a & b & c & clip.OUTSIDE_FRUSTUM:
        return OUTSIDE
    style = shader.styles[model.object_style[model.object_of[t]]]
    if is_culled(style, faces_eye(shader.lens, model.planes, t)):
        return CULLED
    return CLIPPED if (a | b | c) & clip.NEEDS_CLIPPING else WHOLE


@kernel
def _accumulate(counts: np.ndarray) -> int:
    total = 0
    for k in range(len(counts)):
        total += counts[k]
        counts[k] = total
    return total


@kernel
def _set_up(
    model: Model,
    shader: Shader,
    seen: _Transformed,
    rings: np.ndarray,
    screen: Screen,
    start: int,
    stop: int,
) -> None:
    for t in range(start, stop):
        if screen.starts[t] == screen.starts[t + 1]:
            continue
        surface, lights = lit_surface(model, shader, t)
        mode = shader.styles[surface.style].polygon_mode
        if screen.fates[t] == WHOLE and mode == FILL:
            a = _corner(seen.points, model.triangles[t, 0], lights[0])
            b = _corner(seen.points, model.triangles[t, 1], lights[1])
            c = _corner(seen.points, model.triangles[t, 2], lights[2])
            store_triangle(screen, screen.starts[t], shader.lens, surface, a, b, c)
        else:
            corners = clipped_ring(model, shader.lens, t, lights, screen.fates[t], rings)
            store_polygon(screen, shader.lens, surface, rings[0], corners, mode)


@inline
def lit_surface(model: Model, shader: Shader, t: int) -> tuple[Surface, tuple[float, ...]]:
    """A triangle's surface, lit if flat, and the light at its corners, which matters if smooth."""
    face, style = model.face[t], model.object_style[model.object_of[t]]
    facing = faces_eye(shader.lens, model.planes, t)
    light, lights = 1.0, (1.0, 1.0, 1.0)
    if shader.styles[style].shading == FLAT:
        light = illumination(shader, row(model.face_normals, face), facing)
    elif shader.styles[style].shading == SMOOTH:
        normals = model.corner_normals[t]
        lights = (
            illumination(shader, row(normals, 0), facing),
            illumination(shader, row(normals, 1), facing),
            illumination(shader, row(normals, 2), facing),
        )
    color = pack(scaled(row(model.colors, face), light), model.colors[face, 3])
    return Surface(t, face, style, color), lights


@inline
def _corner(points: np.ndarray, vertex: int, light: float) -> Corner:
    x, y, depth = row(points, vertex)
    return Corner(x, y, depth, light / points[vertex, 3])


@routine
def clipped_ring(
    model: Model, view: View, t: int, lights: tuple[float, ...], fate: int, rings: np.ndarray
) -> int:
    """Leave what is left of triangle `t` in `rings[0]`, and return its number of corners."""
    for k in range(3):
        corner = rings[0, k]
        point = to_clip(view, row(model.vertices, model.triangles[t, k]))
        corner[clip.X], corner[clip.Y], corner[clip.Z], corner[clip.W] = point
        corner[clip.LIGHT] = lights[k]
        corner[clip.OWN_EDGE] = model.edge_flags[t] >> k & 1
    return clip.clip_triangle(rings) if fate == CLIPPED else 3
