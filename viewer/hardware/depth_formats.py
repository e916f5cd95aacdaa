"""The depth buffers that a driver gives. It may give more bits than it is asked for, or floats."""

from typing import NamedTuple

DEPTH_FORMATS = {
    16: "GL_DEPTH_COMPONENT16",
    24: "GL_DEPTH_COMPONENT24",
    32: "GL_DEPTH_COMPONENT32F",
}


class DepthBuffer(NamedTuple):
    bits: int
    is_float: bool

    @classmethod
    def named_by(cls, depth_bits: int) -> "DepthBuffer":
        return cls(depth_bits, depth_bits == 32)

    @property
    def depth_bits(self) -> int:
        """The `State.depth_bits` that resolves as finely. Depths are made as 32-bit floats, so
        integers of more than 24 bits gain nothing."""
        return 32 if self.is_float else 24 if self.bits >= 24 else 16

    def __str__(self) -> str:
        return f"{self.bits}-bit{' float' * self.is_float}"


def ask_driver(float_depth: bool) -> dict[int, DepthBuffer]:
    """What it gives for each `State.depth_bits` that it has. The context must be current."""
    from OpenGL import GL

    framebuffer, buffer = GL.glGenFramebuffers(1), GL.glGenRenderbuffers(1)
    place = GL.GL_FRAMEBUFFER, GL.GL_DEPTH_ATTACHMENT
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
    GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, buffer)
    given = {}
    for asked, form in DEPTH_FORMATS.items():
        if asked == 32 and not float_depth:
            continue
        GL.glRenderbufferStorage(GL.GL_RENDERBUFFER, getattr(GL, form), 1, 1)
        GL.glFramebufferRenderbuffer(*place, GL.GL_RENDERBUFFER, buffer)
        bits, kind = (
            int(GL.glGetFramebufferAttachmentParameteriv(*place, name))
            for name in (
                GL.GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE,
                GL.GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE,
            )
        )
        if bits:
            given[asked] = DepthBuffer(bits, kind == GL.GL_FLOAT)
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)
    GL.glDeleteFramebuffers(1, [framebuffer])
    GL.glDeleteRenderbuffers(1, [buffer])
    return given
