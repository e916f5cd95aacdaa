"""Set one method's frame beside another's."""

from dataclasses import replace
from typing import NamedTuple

from viewer.analysis.difference import Difference, difference, line_difference
from viewer.analysis.precision import has_clip_control
from viewer.hardware import context
from viewer.methods import registry
from viewer.pipeline.frame import Frame
from viewer.pipeline.request import Request


class Picture(NamedTuple):
    request: Request
    frame: Frame


def with_method(request: Request, name: str) -> Request:
    """The same view by another method, with that method's default options."""
    method = registry.find(name)
    return replace(request, method=method, options=method.checked_options({}), steps=None)


def opengl_counterpart(request: Request) -> Request:
    """What OpenGL draws beside this request's picture."""
    if request.method.name == "gl":
        return replace(request, steps=None)
    gl, translate = with_method(request, "gl"), request.method.gl_options
    if translate is None:
        return gl
    return replace(gl, options=gl.method.checked_options(translate(request.options)))


def same_view(a: Request, b: Request) -> bool:
    return (a.scene, a.camera, a.size, a.state) == (b.scene, b.camera, b.size, b.state)


def compare(a: Picture, b: Picture) -> Difference | None:
    """None if one is a line drawing and the other shows surfaces."""
    if not same_view(a.request, b.request):
        raise ValueError("only pictures of one view can be compared")
    if b.request.method.name == "gl":
        a, b = b, a
    if a.request.draws_lines != b.request.draws_lines:
        return None
    if a.request.draws_lines:
        return line_difference(a.frame, b.frame)
    return difference(
        a.request, a.frame, b.frame, subpixel_bits(a.request), has_clip_control(a.request)
    )


def subpixel_bits(request: Request) -> int:
    return context.driver().subpixel_bits if request.method.name == "gl" else 8
