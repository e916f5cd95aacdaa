"""Put pictures and lines on the window, through the shaders of the depth, id and heat views."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from OpenGL import GL

from viewer.app.gui import theme
from viewer.app.layout import Rect
from viewer.resources import SHADERS

Pixels = Callable[[], np.ndarray]  # (h, w, 4) uint8, or (h, w) of any 32-bit numbers


class Compositor:
    def __init__(self) -> None:
        self._height = 0
        self._programs: dict[str, int] = {}
        # A texture lives for as long as each frame uses it. Its owner is kept, so ids stay unique.
        self._textures: dict[tuple[int, str], tuple[int, object]] = {}
        self._previous: dict[tuple[int, str], tuple[int, object]] = {}
        self._spare: list[int] = []
        GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA)

    def begin(self, size: tuple[int, int]) -> None:
        self._spare += [texture for texture, _ in self._previous.values()]
        self._previous, self._textures, self._height = self._textures, {}, size[1]
        GL.glViewport(0, 0, *size)
        GL.glMatrixMode(GL.GL_PROJECTION)
        GL.glLoadIdentity()
        GL.glOrtho(0, size[0], size[1], 0, -1, 1)
        GL.glClearColor(*theme.BACKGROUND)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)

    @contextmanager
    def within(self, rect: Rect) -> Iterator[None]:
        GL.glEnable(GL.GL_SCISSOR_TEST)
        GL.glScissor(rect.x, self._height - rect.bottom, rect.width, rect.height)
        try:
            yield
        finally:
            GL.glDisable(GL.GL_SCISSOR_TEST)

    def picture(
        self,
        rect: Rect,
        owner: object,
        pixels: Pixels,
        shader: str = "color",
        uniforms: Mapping[str, float | theme.Color] | None = None,
        smooth: bool = False,
    ) -> None:
        """`pixels` is called only when this `owner` is first shown through this shader."""
        self._bind(owner, shader, pixels, smooth)
        program = 0 if shader == "color" else self._program(shader)
        GL.glUseProgram(program)
        for name, value in (uniforms or {}).items():
            place = GL.glGetUniformLocation(program, name)
            if isinstance(value, tuple):
                GL.glUniform4f(place, *value)
            else:
                GL.glUniform1f(place, value)
        GL.glEnable(GL.GL_TEXTURE_2D)
        GL.glColor4f(1, 1, 1, 1)
        corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32)
        GL.glEnableClientState(GL.GL_TEXTURE_COORD_ARRAY)
        GL.glTexCoordPointer(2, GL.GL_FLOAT, 0, corners)
        _draw(GL.GL_TRIANGLE_FAN, corners * rect.size + (rect.x, rect.y))
        GL.glDisableClientState(GL.GL_TEXTURE_COORD_ARRAY)
        GL.glDisable(GL.GL_TEXTURE_2D)
        GL.glUseProgram(0)

    def lines(self, segments: np.ndarray, color: theme.Color, width: float, halo: bool) -> None:
        """Draw (n, 2, 2) segments in window pixels. One of no length is a dot."""
        if len(segments) == 0:
            return
        is_dot = np.abs(segments[:, 0] - segments[:, 1]).max(axis=1) == 0
        GL.glEnable(GL.GL_BLEND)
        for tint, extra in ((theme.SHADE, 2), (color, 0))[not halo :]:
            GL.glColor4f(*tint)
            GL.glLineWidth(width + extra)
            GL.glPointSize(3 * width + extra)
            _draw(GL.GL_LINES, segments[~is_dot])
            _draw(GL.GL_POINTS, segments[is_dot, 0])
        GL.glDisable(GL.GL_BLEND)

    def read(self, size: tuple[int, int]) -> np.ndarray:
        """What has been drawn so far, as RGB, top row first."""
        data = GL.glReadPixels(0, 0, *size, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE)
        return np.frombuffer(data, np.uint8).reshape(size[1], size[0], 4)[::-1, :, :3]

    def _bind(self, owner: object, shader: str, pixels: Pixels, smooth: bool) -> None:
        key = (id(owner), shader)
        kept = self._textures.get(key) or self._previous.pop(key, None)
        texture = kept[0] if kept else self._spare.pop() if self._spare else GL.glGenTextures(1)
        self._textures[key] = (texture, owner)
        GL.glBindTexture(GL.GL_TEXTURE_2D, texture)
        if kept:
            return
        data = np.ascontiguousarray(pixels())
        height, width = data.shape[:2]
        shrinking = GL.GL_LINEAR_MIPMAP_LINEAR if smooth else GL.GL_NEAREST
        GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, shrinking)
        GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MAG_FILTER, GL.GL_NEAREST)
        GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_GENERATE_MIPMAP, smooth)
        GL.glTexImage2D(
            GL.GL_TEXTURE_2D,
            0,
            GL.GL_RGBA8,
            width,
            height,
            0,
            GL.GL_RGBA,
            GL.GL_UNSIGNED_BYTE,
            data.view(np.uint8),
        )

    def _program(self, name: str) -> int:
        if name not in self._programs:
            from OpenGL.GL import shaders  # the first screen needs none

            source = "".join(
                (SHADERS / file).read_text() for file in ("common.glsl", f"{name}.frag")
            )
            fragment = shaders.compileShader(source, GL.GL_FRAGMENT_SHADER)
            self._programs[name] = shaders.compileProgram(fragment, validate=False)
        return self._programs[name]


def _draw(primitive: int, points: Any) -> None:
    points = np.ascontiguousarray(points, np.float32)
    if points.size:
        GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
        GL.glVertexPointer(2, GL.GL_FLOAT, 0, points)
        GL.glDrawArrays(primitive, 0, points.size // 2)
        GL.glDisableClientState(GL.GL_VERTEX_ARRAY)
