"""What a method was doing when its steps ran out, as plain data for the window to show."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from viewer.geometry.sections import ring_segments
from viewer.pipeline.coverage import Area
from viewer.pipeline.screen import SUBPIXELS, Screen
from viewer.pipeline.view import View, clip_points, screen_points
from viewer.scene.mesh import Mesh

# current: what this step works on. other: what that is compared with. context: the rest.
Role = Literal["current", "other", "context"]


class Mark(NamedTuple):
    """Lines drawn over the picture. A segment of no length is a dot."""

    role: Role
    segments: np.ndarray  # (n, 2, 2) in screen coordinates, or (n, 2, 3) in mesh coordinates


class Explanation(NamedTuple):
    summary: str  # one sentence on this step
    marks: Sequence[Mark] = ()


def triangle_mark(role: Role, screen: Screen, indices: int | Sequence[int] | np.ndarray) -> Mark:
    """The outlines of screen triangles, less the sides that two of them share."""
    triangles = screen.triangles[np.atleast_1d(indices).astype(int)]
    rings = np.stack([triangles[name] for name in ("x0", "y0", "x1", "y1", "x2", "y2")], axis=-1)
    sides = ring_segments(rings.reshape(-1, 3, 2))
    # As complex numbers, a side's two ends sort into one order whichever way it runs.
    ends = np.sort(sides[..., 0] + 1j * sides[..., 1], axis=1)
    _, first, uses = np.unique(ends.view(float), axis=0, return_index=True, return_counts=True)
    return Mark(role, sides[first[uses == 1]] / SUBPIXELS)


def area_mark(role: Role, areas: Area | Sequence[Area] | np.ndarray) -> Mark:
    edges = np.reshape(areas, (-1, 4)) - 0.5
    return Mark(role, ring_segments(edges[:, [[0, 1], [2, 1], [2, 3], [0, 3]]]))


def triangle_name(mesh: Mesh, screen: Screen, index: int) -> str:
    """What a step calls a screen triangle."""
    face = screen.triangles["face"][index]
    if len(screen.starts):
        first, stop = screen.starts[mesh.face_starts[face : face + 2]]
    else:  # they have been sorted
        first, stop = np.flatnonzero(screen.triangles["face"] == face)[[0, -1]] + (0, 1)
    return part_name(face, index - first, whole=stop - first == 1)


def part_name(face: int, triangle: int, whole: bool) -> str:
    """A polygon's number, and for one of its triangles that one's as well: "4/2" is the second."""
    return str(face) if whole else f"{face}/{triangle + 1}"


def on_screen(segments: np.ndarray, view: View) -> np.ndarray:
    """The parts of a mark's segments that lie in the picture, as (n, 2, 2) screen coordinates."""
    segments = np.asarray(segments, float)
    if segments.size == 0:
        return np.zeros((0, 2, 2))
    if segments.shape[-1] == 3:
        clip = clip_points(view, segments)
        segments = screen_points(view, _inside(clip, clip[..., 2]))[..., :2]
    for axis, side in enumerate((view.width, view.height)):
        segments = _inside(segments, segments[..., axis] + 1)
        segments = _inside(segments, side - segments[..., axis])
    return segments


def _inside(segments: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """Cut off what lies beyond a plane, given each end's signed distance from it."""
    kept = (distances >= 0).any(axis=1) & np.isfinite(segments).all(axis=(1, 2))
    segments, distances = segments[kept], distances[kept]
    share = np.zeros_like(distances)
    np.divide(distances, distances - distances[:, ::-1], out=share, where=distances < 0)
    return segments + share[..., None] * (segments[:, ::-1] - segments)
