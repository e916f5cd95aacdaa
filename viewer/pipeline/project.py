"""The geometry stage: transform, cull, clip and light the mesh, giving screen triangles.

It takes two passes. The first decides each triangle's fate and counts what it will become, so that
in the second every core knows where to write. Most triangles stay whole. The rest become pieces,
by clipping or by their polygon mode, in kernels that a frame without any need not compile.
"""

from typing import NamedTuple

import numpy as np

from viewer.geometry.normals import corner_normals
from viewer.geometry.vectors import row, scaled
from viewer.jit.casts import unsigned
from viewer.jit.decorators import inline, kernel, routine
from viewer.jit.threads import chunks, in_parallel
from viewer.pipeline import clip
from viewer.pipeline.cull import faces_eye, is_culled, objects_in_view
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
    points: np.ndarray  # (v, 4): screen x, y and depth, then 1 / w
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
    in_pieces = np.zeros(count, bool)
    in_parallel(
        lambda part: _decide(model, shader, seen, fates, starts[1:], in_pieces, *part),
        chunks(count, smallest=20_000),
    )
    to_cut = np.flatnonzero(in_pieces)
    shares = [to_cut[start:stop] for start, stop in chunks(len(to_cut)) if start < stop]
    in_parallel(
        lambda share: _count_pieces(model, shader, fates, share, clip.new_rings(), starts[1:]),
        shares,
    )
    total = np.cumsum(starts, out=starts)[-1]

    screen = Screen(
        np.empty(total, TRIANGLE),
        np.empty(total, BOX),
        np.empty((total if keep_corners else 0, 3, 3)),
        np.empty((total if len(model.corner_normals) else 0, 3)),
        starts,
        fates,
    )
    in_parallel(lambda part: _set_up(model, shader, seen, in_pieces, screen, *part), chunks(count))
    in_parallel(
        lambda share: _set_up_pieces(model, shader, share, clip.new_rings(), screen), shares
    )
    return screen


@kernel
def _transform(vertices: np.ndarray, view: View, seen: _Transformed, start: int, stop: int) -> None:
    for v in range(start, stop):
        point = to_clip(view, row(vertices, v))
        seen.outcodes[v] = clip.outcode(point)
        seen.points[v, 0], seen.points[v, 1], seen.points[v, 2] = to_screen(view, point)
        seen.points[v, 3] = 1.0 / point[3]


@kernel
def _decide(
    model: Model,
    shader: Shader,
    seen: _Transformed,
    fates: np.ndarray,
    counts: np.ndarray,
    in_pieces: np.ndarray,
    start: int,
    stop: int,
) -> None:
    for t in range(unsigned(start), unsigned(stop)):
        fate = OUTSIDE
        if seen.objects_in_view[unsigned(model.object_of[t])]:
            a, b, c = _vertices_of(model, t)
            fate = fate_of(model, shader, t, seen.outcodes[a], seen.outcodes[b], seen.outcodes[c])
        stays_whole = (fate == WHOLE) & (shader.styles[_style_of(model, t)].polygon_mode == FILL)
        fates[t], counts[t] = fate, stays_whole
        in_pieces[t] = (fate != OUTSIDE) & (fate != CULLED) & (not stays_whole)


@kernel
def _count_pieces(
    model: Model,
    shader: Shader,
    fates: np.ndarray,
    triangles: np.ndarray,
    rings: np.ndarray,
    counts: np.ndarray,
) -> None:
    for t in triangles:
        corners = clipped_ring(model, shader.lens, t, (1.0, 1.0, 1.0), fates[t], rings)
        counts[t] = triangle_count(
            rings[0], corners, shader.styles[_style_of(model, t)].polygon_mode
        )


@inline
def fate_of(model: Model, shader: Shader, t: int, a: int, b: int, c: int) -> int:
    """What becomes of triangle `t`, whose corners have the outcodes `a`, `b` and `c`."""
    if a & b & c & clip.OUTSIDE_FRUSTUM:
        return OUTSIDE
    style = shader.styles[_style_of(model, t)]
    if is_culled(style, faces_eye(shader.lens, model.planes, t)):
        return CULLED
    return CLIPPED if (a | b | c) & clip.NEEDS_CLIPPING else WHOLE


@kernel
def _set_up(
    model: Model,
    shader: Shader,
    seen: _Transformed,
    in_pieces: np.ndarray,
    screen: Screen,
    start: int,
    stop: int,
) -> None:
    for t in range(unsigned(start), unsigned(stop)):
        if screen.fates[t] == WHOLE and not in_pieces[t]:
            surface, lights = lit_surface(model, shader, t)
            i, j, k = _vertices_of(model, t)
            a, b = _corner(seen.points, i, lights[0]), _corner(seen.points, j, lights[1])
            c = _corner(seen.points, k, lights[2])
            store_triangle(screen, unsigned(screen.starts[t]), shader.lens, surface, a, b, c)


@kernel
def _set_up_pieces(
    model: Model, shader: Shader, triangles: np.ndarray, rings: np.ndarray, screen: Screen
) -> None:
    for t in triangles:
        if screen.starts[t] < screen.starts[t + 1]:
            surface, lights = lit_surface(model, shader, t)
            corners = clipped_ring(model, shader.lens, t, lights, screen.fates[t], rings)
            mode = shader.styles[surface.style].polygon_mode
            store_polygon(screen, shader.lens, surface, rings[0], corners, mode)


@inline
def lit_surface(model: Model, shader: Shader, t: int) -> tuple[Surface, tuple[float, ...]]:
    """A triangle's surface, lit if flat, and the light at its corners, which matters if smooth."""
    face, style = unsigned(model.face[t]), _style_of(model, t)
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
def _style_of(model: Model, t: int) -> int:
    return unsigned(model.object_style[unsigned(model.object_of[t])])


@inline
def _vertices_of(model: Model, t: int) -> tuple[int, int, int]:
    a, b, c = row(model.triangles, t)
    return unsigned(a), unsigned(b), unsigned(c)


@inline
def _corner(points: np.ndarray, vertex: int, light: float) -> Corner:
    return Corner(
        points[vertex, 0], points[vertex, 1], points[vertex, 2], light * points[vertex, 3]
    )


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
