"""Fog and smooth shading as linear gradients.

On a flat polygon, lines of equal fog are straight and parallel, so a gradient with enough stops is
exact. Lines of equal light are nearly so, and there it runs as the triangle's corners suggest.
"""

from typing import NamedTuple

import numpy as np

from viewer.export.figure.description import Gradient
from viewer.export.figure.paths import GRID
from viewer.geometry.vectors import Vec
from viewer.jit.decorators import kernel
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen
from viewer.pipeline.shade import Shader, fragment_color
from viewer.pipeline.styles import NO_FOG, SMOOTH
from viewer.pipeline.view import distance_at

_UNSEEN = 2  # levels of 255 by which a colour may be off
_LONGEST_LEAP = 48  # between two stops, lest a curve that bends both ways pass for a straight one
_MOST_HALVINGS = 10


class _Ramps(NamedTuple):
    """For each area, the way that its colour changes, and its first and last corner that way."""

    triangles: np.ndarray
    direction: np.ndarray
    first: np.ndarray  # (n, 2) screen coordinates
    last: np.ndarray


def paints(
    job: Job,
    screen: Screen,
    triangles: np.ndarray,
    points: np.ndarray,
    starts: np.ndarray,
    corner: tuple[int, int],
) -> list[tuple[Vec, Gradient | None]]:
    """Each area's colour, and its gradient if it needs one, in a picture that lies at `corner`.

    Area k is part of screen triangle `triangles[k]`, and has the points from `starts[k]` on.
    """
    points, every = points / GRID - 0.5, np.arange(len(triangles))
    direction, owner = _directions(job, screen, triangles), every.repeat(np.diff(starts))
    order = np.lexsort((np.einsum("ij,ij->i", points, direction[owner]), owner))
    ramps = _Ramps(triangles, direction, points[order[starts[:-1]]], points[order[starts[1:] - 1]])

    middles = _along(job, screen, ramps, every, np.full(len(every), 0.5))
    first, last = (_colors(job, screen, triangles, at) for at in (ramps.first, ramps.last))
    varied = np.flatnonzero(np.abs(last - first).max(axis=1) > _UNSEEN)
    areas, shares = _place_stops(job, screen, ramps, varied)
    reach = np.einsum("ij,ij->i", ramps.last - ramps.first, direction)[:, None]
    axes = np.hstack([ramps.first, ramps.first + reach * direction]) + 0.5 + np.tile(corner, 2)
    gradients = {area: Gradient(tuple(axes[area].tolist()), [], []) for area in varied.tolist()}
    colors = _shares(_along(job, screen, ramps, areas, shares))
    for area, share, color in zip(areas.tolist(), shares.tolist(), colors):
        gradients[area].shares.append(share)
        gradients[area].colors.append(color)
    return [(color, gradients.get(area)) for area, color in enumerate(_shares(middles))]


def even_colors(job: Job, screen: Screen, triangles: np.ndarray) -> np.ndarray:
    """Each screen triangle's one colour as (n, 3) levels, or -1 where it may have many."""
    records = screen.triangles[triangles]
    styles = job.shader.styles[records["style"]]
    colors = records["color"].copy()[:, None].view(np.uint8)[:, :3].astype(int)
    if len(smooth := np.flatnonzero(styles["shading"] == SMOOTH)):
        corners = screen.corners[triangles[smooth], :, :2].reshape(-1, 2)
        lit = _colors(job, screen, triangles[smooth].repeat(3), corners).reshape(-1, 3, 3)
        colors[smooth] = np.where(np.ptp(lit, axis=1).any(axis=1)[:, None], -1, lit[:, 0])
    colors[styles["fog"] != NO_FOG] = -1
    return colors


def _directions(job: Job, screen: Screen, triangles: np.ndarray) -> np.ndarray:
    records = screen.triangles[triangles]
    slopes = np.column_stack([records["dz_dx"], records["dz_dy"]])
    if len(screen.lights):
        corners, plane = screen.corners[triangles], screen.lights[triangles, :, None]
        x, y, depth = corners.transpose(2, 0, 1)
        light = plane[:, 0] + x * plane[:, 1] + y * plane[:, 2]
        light *= distance_at(job.view, depth) if job.view.perspective else 1
        colors = _colors(job, screen, triangles.repeat(3), corners[..., :2].reshape(-1, 2))
        colors = colors.reshape(-1, 3, 3)
        # The slope of the channel that changes most, times the triangle's area.
        value = colors[np.arange(len(colors)), :, np.ptp(colors, axis=1).argmax(axis=1)]
        a, b, c = np.stack([x, y, value], axis=-1).transpose(1, 0, 2)
        normals = np.cross(b - a, c - a)
        slopes = np.where(np.ptp(light, axis=1)[:, None] > 1 / 255, normals[:, :2], slopes)
    lengths = np.hypot(*slopes.T)[:, None]
    return np.asarray(slopes / np.where(lengths > 0, lengths, 1))


def _place_stops(
    job: Job, screen: Screen, ramps: _Ramps, varied: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each stop's area, and its share of the way. Gaps are halved until they are straight."""
    areas, shares = varied.repeat(2), np.tile([0.0, 1.0], len(varied))
    for _ in range(_MOST_HALVINGS):
        job.budget.check()
        stops, halves = _along(job, screen, ramps, areas, shares), (shares[:-1] + shares[1:]) / 2
        error = np.abs(_along(job, screen, ramps, areas[1:], halves) - (stops[:-1] + stops[1:]) / 2)
        coarse = (error > _UNSEEN / 2) | (np.abs(stops[1:] - stops[:-1]) > _LONGEST_LEAP)
        gaps = np.flatnonzero(coarse.any(axis=1) & (areas[:-1] == areas[1:]))
        if len(gaps) == 0:
            break
        areas = np.insert(areas, gaps + 1, areas[gaps])
        shares = np.insert(shares, gaps + 1, halves[gaps])
    return areas, shares


def _along(
    job: Job, screen: Screen, ramps: _Ramps, areas: np.ndarray, shares: np.ndarray
) -> np.ndarray:
    first, last = ramps.first[areas], ramps.last[areas]
    return _colors(job, screen, ramps.triangles[areas], first + shares[:, None] * (last - first))


def _colors(job: Job, screen: Screen, triangles: np.ndarray, points: np.ndarray) -> np.ndarray:
    packed = np.empty(len(triangles), np.uint32)
    _shade(job.shader, screen, triangles, np.ascontiguousarray(points), packed)
    return packed[:, None].view(np.uint8)[:, :3].astype(int)


def _shares(colors: np.ndarray) -> list[Vec]:
    return list(map(tuple, (colors / 255).tolist()))


@kernel
def _shade(
    shader: Shader, screen: Screen, triangles: np.ndarray, points: np.ndarray, packed: np.ndarray
) -> None:
    for k in range(len(packed)):
        packed[k] = fragment_color(shader, screen, triangles[k], points[k, 0], points[k, 1])
