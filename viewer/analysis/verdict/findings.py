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
    layer = judgement.showing(cause)
    request, case = judgement.picture.request, _example(layer, cause)
    nearest, scale = case.nearest, request.scene.mesh.scale
    match cause:
        case "z-fighting":
            words = _z_fighting(request, case)
        case "coplanar":
            words = f"{nearest} and {case.shown} are in one place, so no depth can tell them apart"
        case "near-plane" | "far-plane":
            which = cause.removesuffix("-plane")
            plane = f"the {which} plane at {number_text(getattr(request.view, which) / scale)}"
            place = f"{number_text(abs(case.ahead))} {'behind' if case.ahead < 0 else 'ahead of'}"
            words = f"{nearest} is {place} the eye, and {plane} cuts it away"
        case "depth-state":
            words = f"{_loses(case)}, because {_faulty_state(request, case)}"
        case "winding":
            words = f"{nearest} is nearest, but is culled: {_why_culled(request, case)}"
        case "blend-order":
            words = f"{nearest} is see-through, and what lies behind it was not all drawn before it"
        case _:
            limit = _LIMITS.get(request.method.name)
            doer = "the driver" if request.method.name == "gl" else request.method.name
            words = _loses(case) + (f": {limit}" if limit else f", by {doer}'s own doing")
    if layer is not judgement:
        words = f"behind the glass, {words}"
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
    if case.state.depth_range != (0, 1):
        step += f" under {call_text('depth_range', case.state.depth_range)}"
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
    """The tests are in the order of the judge's rules."""
    both = [(case.nearest, case.state), (case.shown, case.shown_state)][: 1 + bool(case.shown)]
    for name, state in both:
        if not state.depth_test:
            return f"the depth test is off{_whose(request, name, state, 'depth_test')}"
        if state.depth_range[0] == state.depth_range[1]:
            return f"{_call(request, name, state, 'depth_range')} gives everything one depth"
        if not keeps_nearest(state):
            nearer = "smaller" if nearer_is_less(state) else "greater"
            function = _call(request, name, state, "depth_func")
            return f"{function} does not favour the nearer surface, whose depth is {nearer}"
    state = case.state
    depth = float(window_depth(request.view, state, case.ahead * request.scene.mesh.scale))
    if (depth > state.clear_depth) == nearer_is_less(state):
        return (
            f"its depth of {depth:.4g} fails against {call_text('clear_depth', state.clear_depth)}"
        )
    for name, state in both:
        if not state.depth_mask:
            whose = _whose(request, name, state, "depth_mask")
            return f"glDepthMask(GL_FALSE){whose} keeps depths out of the buffer"
    if len({state.depth_range for _, state in both}) > 1:
        ranges = (call_text("depth_range", state.depth_range) for _, state in both)
        return "the one is drawn with {} and the other with {}".format(*ranges)
    name, state = max(both, key=lambda pair: sum(map(abs, pair[1].polygon_offset)))
    effect = "moves one past the other" if case.shown else "pushes it behind the cleared depth"
    return f"{_call(request, name, state, 'polygon_offset')} {effect}"


def _why_culled(request: Request, case: _Example) -> str:
    name, state = case.nearest, case.state
    if state.cull == "front_and_back":
        return f"{_call(request, name, state, 'cull')} drops every face"
    if state.cull == "front":
        way = "anticlockwise" if state.front_face == "ccw" else "clockwise"
        return f"it runs {way}, and {_call(request, name, state, 'cull')} drops such faces"
    if state.front_face == "cw":
        call = _call(request, name, state, "front_face")
        return f"it runs anticlockwise, and {call} makes that a back face"
    return "it runs clockwise, so its mesh is mirrored, inside out, open or seen from inside"


def _call(request: Request, name: str, state: State, field: str) -> str:
    return call_text(field, getattr(state, field)) + _whose(request, name, state, field)


def _whose(request: Request, name: str, state: State, field: str) -> str:
    """Names the object if it sets this field itself."""
    return "" if getattr(state, field) == getattr(request.inputs.state, field) else f" for {name}"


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
