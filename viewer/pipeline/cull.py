"""Throw away whole objects that lie outside the frustum, and polygons that face the wrong way."""

import numpy as np

from viewer.geometry.vectors import row
from viewer.jit.decorators import Record, inline
from viewer.pipeline.view import View, eye_side
from viewer.scene.mesh import Mesh


def frustum_planes(view: View) -> np.ndarray:
    """Six planes (A, B, C, D) in mesh coordinates, each positive on the inside."""
    right, up, forward = np.array([view.right, view.up, view.forward])
    normals = np.array([right, -right, up, -up, forward, -forward])
    half_sizes = np.repeat([view.half_width, view.half_height], 2)
    offsets = np.array([0.0, 0.0, 0.0, 0.0, -view.near, view.far])
    if view.perspective:
        normals[:4] += half_sizes[:, None] * forward
    else:
        offsets[:4] = half_sizes
    return np.column_stack([normals, offsets - normals @ view.eye])


def objects_in_view(mesh: Mesh, view: View) -> np.ndarray:
    """For each object, whether its bounding box may reach into the frustum."""
    planes = frustum_planes(view)
    low, high = mesh.object_bounds[:, None, 0], mesh.object_bounds[:, None, 1]
    innermost = np.maximum(low * planes[:, :3], high * planes[:, :3]).sum(axis=2)
    return np.asarray((innermost + planes[:, 3] >= 0).all(axis=1))


@inline
def faces_eye(view: View, planes: np.ndarray, triangle: int) -> bool:
    """The back-face test: is the eye in front of the triangle's plane?"""
    return eye_side(view, row(planes, triangle), planes[triangle, 3]) > 0.0


@inline
def is_culled(style: Record, facing: bool) -> bool:
    return style.culls_facing if facing else style.culls_averted
