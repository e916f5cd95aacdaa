"""An off-screen colour and depth buffer."""

import numpy as np
from OpenGL import GL

from viewer.errors import OpenGLError
from viewer.hardware.depth_formats import DEPTH_FORMATS


class Framebuffer:
    def __init__(self) -> None:
        self._name = GL.glGenFramebuffers(1)
        self._color, self._depth = GL.glGenRenderbuffers(2)
        self._layout: tuple[int, int, int] | None = None

    def bind(self, size: tuple[int, int], depth_bits: int) -> None:
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, self._name)
        GL.glViewport(0, 0, *size)
        if self._layout == (*size, depth_bits):
            return
        self._layout = None
        for buffer, form, attachment in (
            (self._color, GL.GL_RGBA8, GL.GL_COLOR_ATTACHMENT0),
            (self._depth, getattr(GL, DEPTH_FORMATS[depth_bits]), GL.GL_DEPTH_ATTACHMENT),
        ):
            GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, buffer)
            GL.glRenderbufferStorage(GL.GL_RENDERBUFFER, form, *size)
            GL.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, attachment, GL.GL_RENDERBUFFER, buffer)
        if GL.glCheckFramebufferStatus(GL.GL_FRAMEBUFFER) != GL.GL_FRAMEBUFFER_COMPLETE:
            raise OpenGLError(
                f"the OpenGL driver cannot make a {size[0]}x{size[1]} framebuffer with "
                f"{depth_bits} depth bits. Choose a smaller size or other depth bits."
            )
        self._layout = (*size, depth_bits)

    def read_color(self) -> np.ndarray:
        """Packed RGBA, top row first."""
        return self._read(GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, np.uint32)

    def read_depth(self) -> np.ndarray:
        return self._read(GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, np.float32)

    def _read(self, form: int, kind: int, dtype: type) -> np.ndarray:
        assert self._layout
        width, height, _ = self._layout
        pixels = np.empty((height, width, 4), np.uint8)
        GL.glReadPixels(0, 0, width, height, form, kind, pixels.ctypes.data_as(GL.GLvoidp))
        return pixels.view(dtype)[::-1, :, 0]
