"""How one full cell is painted: as a cube, in the colour of a polygon that it stands for."""

from typing import NamedTuple

import numpy as np

from viewer.geometry.vectors import Vec, cross, dot, row, scaled, subtract
from viewer.jit.budget import Work
from viewer.jit.decorators import Record, inline
from viewer.methods.octree.voxels import Cube, Voxels, point_in
from viewer.pipeline.canvas import NOTHING, Canvas, add_heat
from viewer.pipeline.coverage import Area
from viewer.pipeline.cull import faces_eye, is_culled
from viewer.pipeline.project import Model
from viewer.pipeline.shade import Shader, clamped, fogged, illumination, pack
from viewer.pipeline.styles import FILL, NO_FOG, SMOOTH, UNLIT
from viewer.pipeline.view import View, depth_at, eye_side, ray_through

LEFT_OUT = -1


class Look(NamedTuple):
    model: Model
    shader: Shader
    lights_cubes: bool


@inline
def shown_triangle(look: Look, cell: Record) -> int:
    """The triangle that a cell shows, or `LEFT_OUT` if culling or the polygon mode removes it."""
    if cell.inside:
        style = _style_of(look, cell.source)
        return LEFT_OUT if style.culls_facing or style.polygon_mode != FILL else cell.source
    first, second = cell.source, cell.reverse
    if not faces_eye(look.shader.lens, look.model.planes, first) and faces_eye(
        look.shader.lens, look.model.planes, second
    ):
        first, second = second, first
    for t in (first, second):
        style, facing = _style_of(look, t), faces_eye(look.shader.lens, look.model.planes, t)
        if not is_culled(style, facing) and style.polygon_mode <= cell.sparsest_mode:
            return t
    return LEFT_OUT


@inline
def paint(
    voxels: Voxels,
    look: Look,
    canvas: Canvas,
    cube: Cube,
    inside: bool,
    t: int,
    area: Area,
    work: Work,
) -> None:
    """Give a cube the pixels of `area` that it covers and that are still free."""
    view, style, face = look.shader.lens, _style_of(look, t), look.model.face[t]
    low, high = point_in(voxels, cube, 0.0), point_in(voxels, cube, 1.0)
    light = _polygon_light(look, t, point_in(voxels, cube, 0.5))
    lights_sides = (look.lights_cubes or inside) and style.shading != UNLIT
    plain = row(look.model.colors, face)
    color, varies = pack(scaled(plain, light), 1.0), lights_sides or style.fog != NO_FOG
    writes = 0
    for y in range(area.top, area.bottom):
        for x in range(area.left, area.right):
            column = np.uint64(x)
            if canvas.shown[y, column] != NOTHING:
                continue
            add_heat(canvas, y, x, x + 1, 1)
            enters, leaves = _slabs(view, low, high, x, y)
            ahead = max(view.near, max(enters))
            if ahead > min(view.far, min(leaves)):
                continue
            if varies:
                if lights_sides:
                    light = _side_light(look.shader, low, enters, ahead)
                color = pack(fogged(style, scaled(plain, light), ahead), 1.0)
            canvas.shown[y, column], canvas.color[y, column] = face, color
            canvas.depth[y, column] = depth_at(view, ahead)
            writes += 1
    work.writes += writes


@inline
def _slabs(view: View, low: Vec, high: Vec, x: int, y: int) -> tuple[Vec, Vec]:
    """How far ahead a pixel's line of sight enters and leaves a cube's extent in x, y and z."""
    origin, direction = ray_through(view, x, y)
    low, high = subtract(low, origin), subtract(high, origin)
    enters_x, leaves_x = _slab(low[0], high[0], direction[0])
    enters_y, leaves_y = _slab(low[1], high[1], direction[1])
    enters_z, leaves_z = _slab(low[2], high[2], direction[2])
    return (enters_x, enters_y, enters_z), (leaves_x, leaves_y, leaves_z)


@inline
def _slab(low: float, high: float, direction: float) -> tuple[float, float]:
    per_length = 1.0 / (direction + 1e-200)  # finite even if it runs along the slab
    low, high = low * per_length, high * per_length
    return min(low, high), max(low, high)


@inline
def _side_light(shader: Shader, low: Vec, enters: Vec, ahead: float) -> float:
    if ahead == shader.lens.near:  # the cube is cut open here
        return illumination(shader, shader.lens.forward, False)
    axis = 0 if enters[0] == ahead else 1 if enters[1] == ahead else 2
    normal = (1.0 * (axis == 0), 1.0 * (axis == 1), 1.0 * (axis == 2))
    return illumination(shader, normal, eye_side(shader.lens, normal, -dot(normal, low)) > 0.0)


@inline
def _polygon_light(look: Look, t: int, point: Vec) -> float:
    model, shading = look.model, _style_of(look, t).shading
    if shading == UNLIT:
        return 1.0
    facing = faces_eye(look.shader.lens, model.planes, t)
    if shading != SMOOTH:
        return illumination(look.shader, row(model.face_normals, model.face[t]), facing)
    light = total = 0.0
    for k in range(3):  # a corner's weight is the area between the point and the other two
        b = subtract(row(model.vertices, model.triangles[t, (k + 1) % 3]), point)
        c = subtract(row(model.vertices, model.triangles[t, (k + 2) % 3]), point)
        weight = max(dot(cross(b, c), row(model.planes, t)), 1e-300)
        light += weight * illumination(look.shader, row(model.corner_normals[t], k), facing)
        total += weight
    return clamped(light / total)


@inline
def _style_of(look: Look, t: int) -> Record:
    return look.shader.styles[look.model.object_style[look.model.object_of[t]]]
