"""Pieces as exact polygons instead of pixels: for vector figures, and for a step's marks."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from viewer.geometry.sections import ring_segments, trimmed
from viewer.geometry.vectors import row
from viewer.jit.budget import Work, reach_step, work_type
from viewer.jit.casts import wide
from viewer.jit.decorators import inline, kernel
from viewer.methods.pieces.lines import PaintList, clip, find_lines, new_scratch, triangles_of
from viewer.methods.pieces.polygons import NONE, FlatPolygons, polygon_name
from viewer.pipeline.explanation import Mark, Role
from viewer.pipeline.job import Job
from viewer.pipeline.screen import Screen
from viewer.pipeline.shapes import Shapes
from viewer.scene.mesh import Mesh

_WORK = work_type(("shapes", "points"))


def piece_shapes(job: Job, screen: Screen, painting: PaintList) -> Shapes:
    """One shape for each screen triangle of each piece. `screen` must have kept its corners."""

    def trace(shape_count: int, point_count: int) -> tuple[Shapes, Work]:
        starts, triangles = np.zeros(shape_count + 1, np.int64), np.empty(shape_count, np.int32)
        shapes = Shapes(np.empty((point_count, 2)), starts, triangles, screen, disjoint=False)
        works = job.budget.run_uncounted(
            lambda out, work: _trace(painting, new_scratch(painting), out, work),
            [shapes],
            _WORK,
            len(painting.order),
            "Tracing",
        )
        return shapes, works[0]

    _, counts = trace(0, 0)
    return trace(counts["shapes"], counts["points"])[0]


@kernel
def _trace(
    painting: PaintList, scratch: tuple[np.ndarray, np.ndarray], shapes: Shapes, work: Work
) -> None:
    """Count the shapes and their points, and store them unless `shapes` is empty."""
    (lines, rings), screen = scratch, shapes.screen
    for entry, piece in enumerate(painting.order):
        if not reach_step(work, entry):
            return
        for index in triangles_of(painting, piece):
            size, count = wide(3), find_lines(painting, piece, screen.triangles[index], lines)
            _copy(screen.corners[index], size, rings[0])
            for k in range(count):
                size = clip(rings[k % 2], size, row(lines, k), rings[1 - k % 2])
            if size < 3:
                continue
            if len(shapes.triangles):
                _copy(rings[count % 2], size, shapes.points[work.points :])
                shapes.triangles[work.shapes] = index
                shapes.starts[work.shapes + 1] = work.points + size
            work.shapes, work.points = work.shapes + 1, work.points + size


@inline
def _copy(ring: np.ndarray, count: int, out: np.ndarray) -> None:
    for k in range(count):
        out[k, 0], out[k, 1] = ring[k, 0], ring[k, 1]


class PieceNames(NamedTuple):
    """Names and outlines of pieces, for explanations."""

    mesh: Mesh
    polygons: FlatPolygons
    pieces: np.ndarray

    def name(self, piece: int) -> str:
        """Its polygon's, then for each cut "f" if it lay in front or "b" if behind: "7fb"."""
        sides = "".join("f" if part["side"] > 0 else "b" for part in self._lineage(piece))[::-1]
        polygon = polygon_name(self.mesh, self.polygons, self.pieces[piece]["polygon"])
        return polygon + (sides if len(sides) <= 6 else f"..{sides[-4:]}")

    def mark(self, role: Role, pieces: Iterable[int]) -> Mark:
        outlines = [ring_segments(self._ring(piece)) for piece in pieces]
        return Mark(role, np.concatenate([np.empty((0, 2, 3)), *outlines]))

    def _lineage(self, piece: int) -> Iterator[np.void]:
        while self.pieces[piece]["cutter"] != NONE:
            yield self.pieces[piece]
            piece = self.pieces[piece]["parent"]

    def _ring(self, piece: int) -> np.ndarray:
        corners, starts, planes, _ = self.polygons
        polygon = self.pieces[piece]["polygon"]
        ring = self.mesh.vertices[corners[starts[polygon] : starts[polygon + 1]]]
        return trimmed(
            ring, [part["side"] * planes[part["cutter"]] for part in self._lineage(piece)]
        )
