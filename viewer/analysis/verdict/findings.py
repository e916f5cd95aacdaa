"""One sentence for each cause of a picture's wrong pixels, in the scene's own names and units."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from viewer.analysis.precision import (
    as_given,
    depth_step,
    has_clip_control,
    has_depth_buffer,
    window_depth,
)
from viewer.analysis.verdict.change import call_text
from viewer.analysis.verdict.judge import Judgement, keeps_nearest
from viewer.analysis.verdict.remedies import Remedy
from viewer.hardware import context
from viewer.pipeline.request import Request
from viewer.scene.mesh import Mesh
from viewer.scene.objects import NO_NAMES
from viewer.scene.state import State, nearer_is_less
from viewer.text import counted, number_text, one_line

_MOST_SAMPLED = 2000
_LIMITS = {
    "backface": "culling cannot order faces that both turn towards the eye, as in a concave solid",
    "painter": "one depth for each polygon cannot order a cycle, a piercing or a long slant",
    "octree": "it draws cubes, which stand out from the polygons in them",
}


class Finding(NamedTuple):
    side: int  # which of the pictures it is about
    method: str
    cause: str
    pixels: int
    message: str
    remedy: Remedy | None = None

    @property
    def remedy_text(self) -> str:
        if self.remedy is None:
            return "No setting that was tried helps."
        left = counted(self.remedy.left, "wrong pixel")
        return f"Drawn again with {self.remedy.text}, it has {left}."


class _Example(NamedTuple):
    """A typical wrong pixel. Lengths are in the scene's units."""

    nearest: str
    shown: str  # "" for the background
    ahead: float
    gap: float
    step: float
    state: State  # the nearest surface's
    shown_state: State


def findings_of(judgements: Sequence[Judgement | None]) -> list[Finding]:
    """The largest come first. They have no remedies yet."""
    found = [
        Finding(side, judged.picture.request.method.name, cause, count, _message(judged, cause))
        for side, judged in enumerate(judgements)
        if judged
        for cause, count in judged.counts.items()
    ]
    return sorted(found, key=lambda finding: -finding.pixels)


def _message(judgement: Judgement, cause: str) -> str:
    request, case = judgement.picture.request, _example(judgement, cause)
    nearest, ahead, scale = case.nearest, number_text(case.ahead), request.scene.mesh.scale
    match cause:
        case "z-fighting":
            words = _z_fighting(request, case)
        case "coplanar":
            words = f"{nearest} and {case.shown} are in one place, so no depth can tell them apart"
        case "near-plane":
            plane = number_text(request.view.near / scale)
            words = (
                f"{nearest} is {ahead} ahead of the eye, and the near plane at {plane} cuts it away"
            )
        case "far-plane":
            plane = number_text(request.view.far / scale)
            words = (
                f"{nearest} is {ahead} ahead of the eye, and the far plane at {plane} cuts it away"
            )
        case "depth-state":
            words = f"{_loses(case)}, because {_faulty_state(request, case)}"
        case "winding":
            words = f"{nearest} is nearest, but is culled: {_why_culled(case.state)}"
        case "blend-order":
            words = f"{nearest} is see-through, and what lies behind it was not all drawn before it"
        case _:
            limit = _LIMITS.get(request.method.name)
            doer = "the driver" if request.method.name == "gl" else request.method.name
            words = _loses(case) + (f": {limit}" if limit else f", by {doer}'s own doing")
    return f"{words[0].upper()}{words[1:]}."


def _loses(case: _Example) -> str:
    if not case.nearest:
        return f"{case.shown} shows where there is nothing"
    return f"{case.nearest} is nearest, but {case.shown or 'the background'} shows"


def _z_fighting(request: Request, case: _Example) -> str:
    behind, gap = case.shown, case.gap
    if not case.shown:
        behind, gap = "the far plane", request.view.far / request.scene.mesh.scale - case.ahead
    apart = f"{case.nearest} is {number_text(gap)} nearer than {behind}"
    there = f"{number_text(case.ahead)} from the eye"
    if not has_depth_buffer(request):
        return f"{apart}, which at {there} is too little for {request.method.name}'s arithmetic"
    step = f"at {there} one step of {_buffer_name(request)} is {number_text(case.step)}"
    if gap < case.step:
        return f"{apart}, but {step}"
    return f"{apart}; {step}, and the rasteriser's own rounding is coarser still"


def _buffer_name(request: Request) -> str:
    bits = request.state.depth_bits
    if request.method.name == "gl" and context.depth_bits_note(bits):
        return f"the {context.depth_buffer(bits)} depth buffer that the driver gave"
    if bits != 32:
        return f"the {bits}-bit depth buffer"
    if request.state.reversed_z and not has_clip_control(request):
        return "the float depth buffer, on a driver with no glClipControl,"
    return "the float depth buffer"


def _faulty_state(request: Request, case: _Example) -> str:
    for name, state in ((case.nearest, case.state), (case.shown, case.shown_state)):
        own = "" if state == request.inputs.state else f" for {name}"
        if not state.depth_test:
            return f"the depth test is off{own}"
        if state.depth_range[0] == state.depth_range[1]:
            return f"{call_text('depth_range', state.depth_range)}{own} gives everything one depth"
        if not keeps_nearest(state):
            nearer = "smaller" if nearer_is_less(state) else "greater"
            function = call_text("depth_func", state.depth_func)
            return f"{function}{own} does not favour the nearer surface, whose depth is {nearer}"
    state = case.state
    depth = float(window_depth(request.view, state, case.ahead * request.scene.mesh.scale))
    if (depth > state.clear_depth) == nearer_is_less(state):
        return (
            f"its depth of {depth:.4g} fails against {call_text('clear_depth', state.clear_depth)}"
        )
    if not (state.depth_mask and case.shown_state.depth_mask):
        return "glDepthMask(GL_FALSE) keeps depths out of the buffer"
    if state.depth_range != case.shown_state.depth_range:
        return "the two are drawn with different depth ranges"
    offset = max(
        state.polygon_offset, case.shown_state.polygon_offset, key=lambda o: sum(map(abs, o))
    )
    return f"{call_text('polygon_offset', offset)} moves one past the other"


def _why_culled(state: State) -> str:
    if state.cull != "back":
        return f"{call_text('cull', state.cull)} drops the faces that turn towards the eye"
    if state.front_face == "cw":
        return "it runs anticlockwise, and glFrontFace(GL_CW) makes that a back face"
    return "it runs clockwise from here, so its mesh is mirrored, inside out or open"


def _example(judgement: Judgement, cause: str) -> _Example:
    """The middle one of the pixels of the pair of objects that is most often at fault."""
    (request, frame), truth = judgement.picture, judgement.truth
    mesh, view = request.scene.mesh, request.view
    ys, xs = np.nonzero(judgement.pixels(cause))
    ys, xs = (part[:: 1 + len(ys) // _MOST_SAMPLED] for part in (ys, xs))
    met, nearest, ahead = (
        truth.meetings(ys, xs, frame.face[ys, xs], 0.0),
        truth.triangle[ys, xs],
        truth.ahead[ys, xs],
    )
    pairs = np.where([nearest < 0, met["shown"] < 0], -1, mesh.object_of[[nearest, met["shown"]]])
    _, pair_of, uses = np.unique(pairs, axis=1, return_inverse=True, return_counts=True)
    typical = np.flatnonzero(pair_of.ravel() == uses.argmax())
    k = typical[np.argsort(ahead[typical])[len(typical) // 2]]
    state, shown_state = (request.states[mesh.style_of(t)] for t in (nearest[k], met["shown"][k]))
    distance = ahead[k] if nearest[k] >= 0 else view.far
    given = as_given(request).states[mesh.style_of(nearest[k])]
    step = float(depth_step(view, given, distance, has_clip_control(request)))
    ahead, gap, step = np.divide((distance, met["gap"][k], step), mesh.scale)
    names = _name(mesh, nearest[k]), _name(mesh, met["shown"][k])
    return _Example(*names, ahead, gap, step, state, shown_state)


def _name(mesh: Mesh, triangle: int) -> str:
    if triangle < 0:
        return ""
    owner, face = mesh.object_of[triangle], mesh.face[triangle]
    name = one_line(mesh.objects[owner].name)[:60]
    if name in NO_NAMES:
        return f"polygon {face}"
    first, stop = mesh.object_starts[owner : owner + 2]
    is_whole = mesh.face[first] == mesh.face[stop - 1]
    is_unique = sum(item.name == mesh.objects[owner].name for item in mesh.objects) == 1
    return f'"{name}"' if is_whole and is_unique else f'polygon {face} of "{name}"'
