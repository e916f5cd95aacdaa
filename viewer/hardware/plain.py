"""The benchmark's yardstick: the fastest plain way for the driver to draw a mesh.

Indexed triangles from buffers, the depth test, one colour, no lighting and no read-back.
"""

import time

import numpy as np
from OpenGL import GL

from viewer.hardware.calls import clear_calls, visibility_calls
from viewer.hardware.renderer import current_renderer, execute, load_matrices
from viewer.pipeline.view import View
from viewer.scene.mesh import Mesh
from viewer.scene.state import State


def time_plain_draw(mesh: Mesh, view: View) -> float:
    """The seconds from glClear to the end of glFinish. Run it by `context.call`."""
    current_renderer().framebuffer.bind((view.width, view.height), 24)
    execute([*visibility_calls(State()), *clear_calls(State())])
    for capability in (GL.GL_LIGHTING, GL.GL_FOG, GL.GL_BLEND):
        GL.glDisable(capability)
    for array in (GL.GL_COLOR_ARRAY, GL.GL_NORMAL_ARRAY, GL.GL_EDGE_FLAG_ARRAY):
        GL.glDisableClientState(array)
    names = GL.glGenBuffers(2)
    targets = (GL.GL_ARRAY_BUFFER, GL.GL_ELEMENT_ARRAY_BUFFER)
    for target, name, data in zip(targets, names, (np.float32(mesh.vertices), mesh.triangles)):
        GL.glBindBuffer(target, name)
        GL.glBufferData(target, data.nbytes, data, GL.GL_STATIC_DRAW)
    GL.glVertexPointer(3, GL.GL_FLOAT, 0, None)

    load_matrices(view)
    for _ in range(2):  # the first draw compiles the driver's shaders
        started = time.perf_counter()
        GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
        GL.glDrawElements(GL.GL_TRIANGLES, mesh.triangles.size, GL.GL_UNSIGNED_INT, None)
        GL.glFinish()
        seconds = time.perf_counter() - started
    GL.glDeleteBuffers(2, names)
    return seconds
