"""A view as OpenGL's two matrices, and the origin that keeps 32-bit vertices precise for it."""

import math

import numpy as np
import pyrr

from viewer.geometry.vectors import Vec
from viewer.pipeline.view import View
from viewer.scene.mesh import Mesh
from viewer.scene.objects import translation

CENTRE = (0.0, 0.0, 0.0)
# Eye coordinates have +z ahead here, against custom, so that z is the fog's distance.
MIRROR_Z = np.diag([1.0, 1.0, -1.0, 1.0])
# How far the origin may lie from the eye, in distances to the nearest thing drawn. A vertex is then
# rounded by at most 6e-5 of its distance, or by 5e-7 where the depth buffer can tell.
_LEEWAY, _REVERSED_Z_LEEWAY = 1024, 8


def projection(view: View, reversed_z: bool, zero_to_one: bool) -> np.ndarray:
    """For row vectors. With `zero_to_one`, reversed depths are in glClipControl's range."""
    project, reach = pyrr.matrix44.create_orthogonal_projection, 1.0
    if view.perspective:
        project, reach = pyrr.matrix44.create_perspective_projection_from_bounds, view.near
    x, y = view.half_width * reach, view.half_height * reach
    matrix: np.ndarray = MIRROR_Z @ project(-x, x, -y, y, view.near, view.far, dtype=float)
    if reversed_z and zero_to_one:
        matrix[2:, 2] = np.array([-1.0, view.far]) * reach / (view.far - view.near)
    elif reversed_z:
        matrix[:, 2] *= -1
    return matrix


def model_view(view: View, origin: Vec) -> np.ndarray:
    turn = np.eye(4)
    turn[:3, :3] = np.transpose([view.right, view.up, view.forward])
    return np.asarray(translation(np.subtract(origin, view.eye)) @ turn)


def vertex_origin(mesh: Mesh, view: View, reversed_z: bool) -> Vec:
    """Where vertices are measured from: the scene's centre, unless that blurs what is close by.

    Then it is a point near the eye, on a grid, so that a small move needs no new upload.
    """
    leeway, away = _REVERSED_Z_LEEWAY if reversed_z else _LEEWAY, math.hypot(*view.eye)
    if not view.perspective or away <= leeway * view.near:
        return CENTRE
    low, high = mesh.object_bounds[:, 0], mesh.object_bounds[:, 1]
    gap = float(np.linalg.norm(np.clip(view.eye, low, high) - view.eye, axis=1).min())
    reach = leeway * max(gap, view.near)
    if away <= reach:
        return CENTRE
    cell = 2.0 ** math.floor(math.log2(reach))
    x, y, z = (round(along / cell) * cell for along in view.eye)
    return x, y, z
