"""Draw ImGui's output with fixed-function calls, since neither package's renderer runs on 2.1."""

import ctypes
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from OpenGL import GL

_VERTEX_SIZE, _UV_OFFSET, _COLOR_OFFSET = 20, 8, 16


class DrawList(NamedTuple):
    vertices: bytes
    indices: bytes
    index_size: int
    commands: list[tuple[int, Any, int, int]]  # texture, clip box, first index, count


def upload_atlas(texture: int, width: int, height: int, pixels: Any) -> int:
    """Fill a texture with RGBA glyphs, making it first if `texture` is 0."""
    texture = texture or int(GL.glGenTextures(1))
    GL.glBindTexture(GL.GL_TEXTURE_2D, texture)
    GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_LINEAR)
    GL.glTexImage2D(
        GL.GL_TEXTURE_2D, 0, GL.GL_RGBA8, width, height, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, pixels
    )
    return texture


def draw(lists: Iterable[DrawList], window_height: int) -> None:
    """The projection must be in pixels, with y downwards."""
    arrays = (GL.GL_VERTEX_ARRAY, GL.GL_TEXTURE_COORD_ARRAY, GL.GL_COLOR_ARRAY)
    capabilities = (GL.GL_BLEND, GL.GL_SCISSOR_TEST, GL.GL_TEXTURE_2D)
    targets = (GL.GL_ARRAY_BUFFER, GL.GL_ELEMENT_ARRAY_BUFFER)
    for array, capability in zip(arrays, capabilities):
        GL.glEnableClientState(array)
        GL.glEnable(capability)
    for target, buffer in zip(targets, _buffers()):
        GL.glBindBuffer(target, buffer)
    GL.glVertexPointer(2, GL.GL_FLOAT, _VERTEX_SIZE, None)
    GL.glTexCoordPointer(2, GL.GL_FLOAT, _VERTEX_SIZE, ctypes.c_void_p(_UV_OFFSET))
    GL.glColorPointer(4, GL.GL_UNSIGNED_BYTE, _VERTEX_SIZE, ctypes.c_void_p(_COLOR_OFFSET))

    for vertices, indices, index_size, commands in lists:
        for target, data in zip(targets, (vertices, indices)):
            GL.glBufferData(target, len(data), data, GL.GL_STREAM_DRAW)
        kind = GL.GL_UNSIGNED_SHORT if index_size == 2 else GL.GL_UNSIGNED_INT
        for texture, clip, first, count in commands:
            left, top, right, bottom = map(int, clip)
            if count and left < right and top < bottom:
                GL.glScissor(left, window_height - bottom, right - left, bottom - top)
                GL.glBindTexture(GL.GL_TEXTURE_2D, texture)
                GL.glDrawElements(GL.GL_TRIANGLES, count, kind, ctypes.c_void_p(first * index_size))

    for target in targets:
        GL.glBindBuffer(target, 0)
    for array, capability in zip(arrays, capabilities):
        GL.glDisableClientState(array)
        GL.glDisable(capability)


@cache
def _buffers() -> Any:
    return GL.glGenBuffers(2)
