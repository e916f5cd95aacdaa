"""A hidden-line drawing by OpenGL: the surfaces' depths first, and then lines tested against them.

Polygon offset keeps a surface from hiding its own edges. It also lets through a little of what is
just behind, which is where this picture differs from the exact one.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from OpenGL import GL

from viewer.geometry.vectors import Vec
from viewer.hardware import calls
from viewer.hardware.matrices import vertex_origin
from viewer.hardware.renderer import Renderer, execute, load_matrices, object_runs, start_counting
from viewer.line_drawing.candidates import SECTION
from viewer.line_drawing.near_cut import pushed_back
from viewer.line_drawing.selection import (
    choose_lines,
    find_candidates,
    points_along,
    stretches_within,
    unculled,
)
from viewer.line_drawing.style import DASH_PERIOD, HIDDEN_STRENGTH, line_colors
from viewer.pipeline.cull import frustum_planes
from viewer.pipeline.job import Job
from viewer.pipeline.view import centre_ahead, clip_points, screen_points
from viewer.scene.state import State

_FLOAT_MARGIN = 1e-6


class Strokes(NamedTuple):
    """Lines, sorted into runs that one call can draw."""

    origin: Vec
    ends: np.ndarray  # (n, 2, 3) float32, measured from there
    face: np.ndarray
    runs: np.ndarray  # of each line: its style times DASH_PERIOD, plus where its dashes start


def find_strokes(job: Job) -> Strokes:
    mesh, view = job.mesh, job.view
    candidates = find_candidates(mesh, job.options, job.budget)
    kept = unculled(mesh, view, job.shader.styles)
    ends, triangle, kind = choose_lines(mesh, view, candidates, kept, job.options)
    # In floats, the near plane would clip some of its own cut.
    margin = _FLOAT_MARGIN * (1 + abs(centre_ahead(view)))
    ends[kind == SECTION] = pushed_back(ends[kind == SECTION], view, margin)
    first_pixels = np.zeros(len(ends), int)
    if job.options["hidden"] == "dashed":
        inside, ends, first_pixels = _for_stippling(job, ends)
        triangle = triangle[inside]
    runs = mesh.style_of(triangle) * DASH_PERIOD + first_pixels % DASH_PERIOD
    order = np.argsort(runs, kind="stable")
    origin = vertex_origin(mesh, view, reversed_z=False)
    ends = (ends - origin).astype(np.float32)
    return Strokes(origin, ends[order], mesh.face[triangle[order]], runs[order])


def _for_stippling(job: Job, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """OpenGL starts its pattern anew on each line, so we must know at which pixel that is.

    Returns which lines are in view, their ends there from left or top, and that column or row.
    """
    stretches = stretches_within(ends, frustum_planes(job.view))
    inside = stretches[:, 0] < stretches[:, 1]
    ends = points_along(ends[inside], stretches[inside])
    points = screen_points(job.view, clip_points(job.view, ends))
    x, y = points[..., 0], points[..., 1]
    along = np.where(np.abs(np.diff(x)) >= np.abs(np.diff(y)), x, y)
    backwards = along[:, 0] > along[:, 1]
    ends[backwards] = ends[backwards, ::-1]
    return inside, ends, np.ceil(np.minimum(along[:, 0], along[:, 1])).astype(int)


class LinePasses:
    """The later passes keep the depths that the first one leaves."""

    def __init__(self, renderer: Renderer, job: Job, strokes: Strokes) -> None:
        self.renderer, self.job, self.strokes = renderer, job, strokes
        self.hidden = job.options["hidden"]
        self.sides = (False,) if self.hidden == "removed" else (True, False)

    def colors(self) -> None:
        background = self.job.state.background
        execute(calls.clear_calls(State(background=background)))
        self._draw_depths()
        plain = line_colors(self.job.mesh.colors, background)
        with self.renderer.counting_writes():
            for behind in self.sides:
                strength = HIDDEN_STRENGTH[self.hidden] if behind else 1.0
                mixed = strength * plain + np.multiply(background, 1 - strength)
                self._draw_lines(behind, mixed.astype(np.float32), fog=True)
        GL.glDisable(GL.GL_FOG)

    def ids(self) -> None:
        GL.glClearColor(0, 0, 0, 0)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        numbers = np.arange(1, len(self.job.mesh.colors) + 1, dtype=np.int32)
        for behind in self.sides:
            self._draw_lines(behind, numbers[:, None].view(np.uint8), fog=False)

    def fragments(self) -> None:
        start_counting()
        GL.glDisable(GL.GL_DEPTH_TEST)
        GL.glDrawArrays(GL.GL_LINES, 0, 2 * len(self.strokes.ends))

    def _draw_depths(self) -> None:
        for array in (GL.GL_COLOR_ARRAY, GL.GL_NORMAL_ARRAY, GL.GL_EDGE_FLAG_ARRAY):
            GL.glDisableClientState(array)
        load_matrices(self.job.view, self.strokes.origin)
        self.renderer.buffers.bind_positions(self.job.mesh, self.strokes.origin)
        GL.glVertexPointer(3, GL.GL_FLOAT, 0, None)
        for state, first, count in object_runs(self.job):
            execute(calls.depth_pass_calls(state))
            GL.glDrawArrays(GL.GL_TRIANGLES, 3 * first, 3 * count)

    def _draw_lines(self, behind: bool, polygon_colors: np.ndarray, fog: bool) -> None:
        _, ends, face, runs = self.strokes
        dashed = behind and self.hidden == "dashed"
        execute(calls.line_pass_calls(behind, dashed))
        colors = polygon_colors[face.repeat(2)]
        kind = GL.GL_FLOAT if colors.dtype == np.float32 else GL.GL_UNSIGNED_BYTE
        GL.glBindBuffer(GL.GL_ARRAY_BUFFER, 0)  # the lines change with the view: no buffer
        GL.glVertexPointer(3, GL.GL_FLOAT, 0, ends)
        GL.glEnableClientState(GL.GL_COLOR_ARRAY)
        GL.glColorPointer(colors.shape[1], kind, 0, colors)
        starts = np.flatnonzero(np.diff(runs, prepend=-1, append=-1)).tolist()
        for start, stop in pairwise(starts):
            style, first_pixel = divmod(int(runs[start]), DASH_PERIOD)
            if fog:
                execute(calls.line_color_calls(self.job.inputs.states[style], self.job.inputs))
            if dashed:
                execute([calls.stipple_call(first_pixel)])
            GL.glDrawArrays(GL.GL_LINES, 2 * start, 2 * (stop - start))
