"""Draw with fixed-function OpenGL 2.1, the only kind that has `GL_FOG` everywhere."""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, reduce
from operator import or_
from typing import Any, Protocol

import numpy as np
from OpenGL import GL
from OpenGL.GL.NV.fog_distance import GL_FOG_DISTANCE_MODE_NV

from viewer.geometry.vectors import Vec
from viewer.hardware import context
from viewer.hardware.buffers import VertexBuffers
from viewer.hardware.calls import (
    Call,
    clear_calls,
    clip_control_call,
    color_calls,
    visibility_calls,
)
from viewer.hardware.framebuffer import Framebuffer
from viewer.hardware.matrices import CENTRE, MIRROR_Z, model_view, projection, vertex_origin
from viewer.pipeline import shade
from viewer.pipeline.blend_order import triangle_order
from viewer.pipeline.cull import objects_in_view
from viewer.pipeline.job import Job
from viewer.pipeline.styles import fit_fog
from viewer.pipeline.view import View
from viewer.scene.state import State

_BLACK = State(background=(0, 0, 0))


class Passes(Protocol):
    """One picture, drawn in turn in its colours, in polygon numbers, and to count fragments."""

    def colors(self) -> None: ...
    def ids(self) -> None: ...
    def fragments(self) -> None: ...


class Renderer:
    """Use it only through `context.call`."""

    def __init__(self) -> None:
        self.framebuffer = Framebuffer()
        self.buffers = VertexBuffers()
        self._query = int(np.ravel(GL.glGenQueries(1))[0])
        GL.glDisable(GL.GL_DITHER)
        GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
        _set_up_lights()
        # By default a driver interpolates |z| between vertices, which is far off on a polygon that
        # reaches behind the eye. This asks for z itself.
        if b"GL_NV_fog_distance" in GL.glGetString(GL.GL_EXTENSIONS):
            GL.glFogi(GL_FOG_DISTANCE_MODE_NV, GL.GL_EYE_PLANE)

    def draw(self, job: Job, passes: Passes) -> None:
        """One pass gives the colours and depths, and a second the polygon at each pixel."""
        self.framebuffer.bind(job.inputs.size, job.state.depth_bits)
        started = time.perf_counter()
        passes.colors()
        GL.glFinish()
        job.seconds = time.perf_counter() - started

        job.counters["writes"] = GL.glGetQueryObjectuiv(self._query, GL.GL_QUERY_RESULT)
        canvas = job.canvas
        np.bitwise_or(self.framebuffer.read_color(), shade.OPAQUE, out=canvas.color)
        canvas.depth[:] = self.framebuffer.read_depth()
        job.budget.check()
        if job.inputs.faces:
            passes.ids()
            np.subtract(self.framebuffer.read_color().view(np.int32), 1, out=canvas.shown)
        if job.inputs.heat:
            passes.fragments()
            canvas.heat[:] = self.framebuffer.read_color() & 255
        job.counters["pixels"] = int(np.count_nonzero(canvas.shown >= 0))
        bits = context.depth_buffer(job.state.depth_bits).bits
        job.counters["memory"] = canvas.depth.size * (2 if bits <= 16 else 4)

    @contextmanager
    def counting_writes(self) -> Iterator[None]:
        GL.glBeginQuery(GL.GL_SAMPLES_PASSED, self._query)
        try:
            yield
        finally:
            GL.glEndQuery(GL.GL_SAMPLES_PASSED)


class SurfacePasses:
    def __init__(self, renderer: Renderer, job: Job) -> None:
        self.renderer, self.buffers, self.job = renderer, renderer.buffers, job
        self.origin = vertex_origin(job.mesh, job.view, job.state.reversed_z)
        self.indices: np.ndarray | None = None  # of the vertices, unless they are drawn in order
        if (order := triangle_order(job.inputs)) is None:
            self.runs = list(object_runs(job))
        else:
            styles = _styles_in_view(job)[job.mesh.object_of[order]]
            self.runs = list(_runs(job, styles, np.arange(len(order) + 1)))
            self.indices = 3 * order.astype(np.uint32)[:, None] + np.arange(3, dtype=np.uint32)

    def colors(self) -> None:
        job = self.job
        execute(clear_calls(job.state))
        self._use_colors("colors", GL.GL_FLOAT)
        with self.renderer.counting_writes():
            for state, first, count in self.runs:
                execute(color_calls(state, fit_fog(state, job.mesh, job.view)))
                _switch_array(GL.GL_NORMAL_ARRAY, state.shading != "none")
                if state.shading != "none":
                    self.buffers.bind(job.mesh, f"{state.shading} normals")
                    GL.glNormalPointer(GL.GL_FLOAT, 0, None)
                    _aim_lights(state)
                self._prepare_run(state)
                self._draw(first, count)
        GL.glDisableClientState(GL.GL_NORMAL_ARRAY)
        for capability in (GL.GL_LIGHTING, GL.GL_FOG, GL.GL_BLEND):
            GL.glDisable(capability)
        GL.glShadeModel(GL.GL_FLAT)

    def ids(self) -> None:
        execute(clear_calls(self.job.state)[1:-1])
        GL.glClearColor(0, 0, 0, 0)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
        self._use_colors("ids", GL.GL_UNSIGNED_BYTE)
        # Under a query, as the colours were: without one, softpipe takes a short cut to its 16-bit
        # depths, and the two passes would show different polygons.
        with self.renderer.counting_writes():
            for state, first, count in self.runs:
                self._prepare_run(state)
                self._draw(first, count)

    def fragments(self) -> None:
        start_counting()
        for state, first, count in self.runs:
            self._prepare_run(state)
            GL.glDisable(GL.GL_DEPTH_TEST)
            self._draw(first, count)

    def _draw(self, first: int, count: int) -> None:
        if self.indices is None:
            GL.glDrawArrays(GL.GL_TRIANGLES, 3 * first, 3 * count)
        else:
            indices = self.indices[first : first + count]
            GL.glDrawElements(GL.GL_TRIANGLES, 3 * count, GL.GL_UNSIGNED_INT, indices)

    def _use_colors(self, attribute: str, kind: int) -> None:
        self.buffers.bind(self.job.mesh, attribute)
        GL.glEnableClientState(GL.GL_COLOR_ARRAY)
        GL.glColorPointer(4, kind, 0, None)

    def _prepare_run(self, state: State) -> None:
        load_matrices(self.job.view, self.origin, self.job.state.reversed_z)
        execute(visibility_calls(state))
        self.buffers.bind_positions(self.job.mesh, self.origin)
        GL.glVertexPointer(3, GL.GL_FLOAT, 0, None)
        # Edge flags hide the diagonals that triangulation added.
        _switch_array(GL.GL_EDGE_FLAG_ARRAY, state.polygon_mode != "fill")
        if state.polygon_mode != "fill":
            self.buffers.bind(self.job.mesh, "edge flags")
            GL.glEdgeFlagPointer(0, None)


def start_counting() -> None:
    """From now on, each fragment adds one to its pixel's colour."""
    execute(clear_calls(_BLACK))
    GL.glDisableClientState(GL.GL_COLOR_ARRAY)
    GL.glColor4ub(1, 1, 1, 1)
    GL.glEnable(GL.GL_BLEND)
    GL.glBlendFunc(GL.GL_ONE, GL.GL_ONE)


def current_renderer() -> Renderer:
    return _renderer_of(threading.current_thread())


@cache
def _renderer_of(_context_thread: threading.Thread) -> Renderer:
    return Renderer()


def execute(calls: Iterable[Call]) -> None:
    for function, arguments in calls:
        getattr(GL, function)(*map(_value, arguments))


def _value(argument: Any) -> Any:
    if not isinstance(argument, str):
        return argument
    if argument.startswith("0x"):
        return int(argument, 16)
    return reduce(or_, (getattr(GL, name) for name in argument.split(" | ")))


def load_matrices(view: View, origin: Vec = CENTRE, reversed_z: bool = False) -> None:
    clip_control = context.driver().clip_control
    if clip_control:
        execute([clip_control_call(reversed_z)])
    GL.glMatrixMode(GL.GL_PROJECTION)
    GL.glLoadMatrixd(projection(view, reversed_z, zero_to_one=clip_control))
    GL.glMatrixMode(GL.GL_MODELVIEW)
    GL.glLoadMatrixd(model_view(view, origin))


def object_runs(job: Job) -> Iterator[tuple[State, int, int]]:
    """The state, first triangle and count of each run of objects that are in view and alike."""
    return _runs(job, _styles_in_view(job), job.mesh.object_starts)


def _styles_in_view(job: Job) -> np.ndarray:
    """Each object's style, or -1 if it is out of view."""
    return np.where(objects_in_view(job.mesh, job.view), job.mesh.object_style, -1)


def _runs(job: Job, styles: np.ndarray, firsts: np.ndarray) -> Iterator[tuple[State, int, int]]:
    cuts = np.flatnonzero(np.diff(styles, prepend=-2, append=-2))
    starts = firsts[cuts].tolist()
    for style, start, stop in zip(styles[cuts[:-1]], starts, starts[1:]):
        if style >= 0:
            yield job.inputs.states[style], start, stop - start


def _set_up_lights() -> None:
    GL.glEnable(GL.GL_COLOR_MATERIAL)
    GL.glLightModeli(GL.GL_LIGHT_MODEL_TWO_SIDE, GL.GL_TRUE)
    GL.glLightModelfv(GL.GL_LIGHT_MODEL_AMBIENT, (*[shade.AMBIENT] * 3, 1.0))
    for light, strength in ((GL.GL_LIGHT0, shade.KEY_LIGHT), (GL.GL_LIGHT1, shade.FILL_LIGHT)):
        GL.glEnable(light)
        GL.glLightfv(light, GL.GL_DIFFUSE, (strength, strength, strength, 1.0))


def _aim_lights(state: State) -> None:
    # GL_CW makes OpenGL light the side that the eye cannot see. Opposite lights undo that.
    side = 1.0 if state.front_face == "ccw" else -1.0
    GL.glMatrixMode(GL.GL_MODELVIEW)
    GL.glLoadMatrixd(MIRROR_Z)
    GL.glLightfv(GL.GL_LIGHT0, GL.GL_POSITION, (*(side * shade.KEY_DIRECTION), 0.0))
    GL.glLightfv(GL.GL_LIGHT1, GL.GL_POSITION, (*(side * shade.FILL_DIRECTION), 0.0))


def _switch_array(array: int, on: bool) -> None:
    (GL.glEnableClientState if on else GL.glDisableClientState)(array)
