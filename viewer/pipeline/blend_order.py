"""`State.sort_blended`: all that is opaque first, then the glass from far to near."""

import numpy as np

from viewer.pipeline.inputs import Inputs
from viewer.pipeline.screen import Screen
from viewer.scene.mesh import Mesh


def triangle_order(inputs: Inputs) -> np.ndarray | None:
    """The mesh's triangles in drawing order, or None if that is the scene's own."""
    if not inputs.state.sort_blended:
        return None
    mesh, blends = inputs.scene.mesh, np.array([state.blend for state in inputs.states])
    is_glass = blends[mesh.object_style][mesh.object_of] & (mesh.colors[:, 3] < 1)[mesh.face]
    glass = np.flatnonzero(is_glass)
    if len(glass) == 0:
        return None
    centres = mesh.kept(_polygon_centres, lambda: _polygon_centres(mesh))
    ahead = np.einsum("ij,j->i", centres, inputs.view.forward)[mesh.face[glass]]
    # A stable sort keeps each polygon's triangles together.
    return np.concatenate([np.flatnonzero(~is_glass), glass[np.argsort(-ahead, kind="stable")]])


def in_drawing_order(screen: Screen, inputs: Inputs) -> Screen:
    """If that is not the scene's order, the result has no `starts`."""
    order = triangle_order(inputs)
    if order is None:
        return screen
    counts = np.diff(screen.starts)[order]
    shifts = screen.starts[order] - (np.cumsum(counts) - counts)
    places = np.arange(len(screen.triangles)) + shifts.repeat(counts)
    triangles, boxes, corners, lights = (
        array.take(places, axis=0) if len(array) else array
        for array in (screen.triangles, screen.boxes, screen.corners, screen.lights)
    )
    return Screen(triangles, boxes, corners, lights, screen.starts[:0], screen.fates)


def _polygon_centres(mesh: Mesh) -> np.ndarray:
    """Centres of area, which do not depend on how a polygon was cut into triangles."""
    a, b, c = (mesh.vertices[mesh.triangles[:, k]] for k in range(3))
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1, keepdims=True) + 1e-100
    firsts = mesh.face_starts[:-1]
    moments = np.add.reduceat(areas * (a + b + c) / 3, firsts)
    return np.asarray(moments / np.add.reduceat(areas, firsts))
