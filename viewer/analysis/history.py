"""One pixel's story: every surface on its ray, and what became of each."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from viewer.analysis.comparison import Picture
from viewer.analysis.difference import COLOR, EDGE, SAME, TIE
from viewer.analysis.precision import (
    as_given,
    depth_step,
    distance_of,
    has_clip_control,
    has_depth_buffer,
    window_depth,
)
from viewer.jit.budget import Budget
from viewer.jit.decorators import kernel
from viewer.pipeline.blend_order import in_drawing_order
from viewer.pipeline.coverage import Area, span, touches
from viewer.pipeline.depth import DepthFormat, depth_format, passes, quantised, window_plane
from viewer.pipeline.job import Job
from viewer.pipeline.method import DEPTH_FIELDS, Method
from viewer.pipeline.screen import CULLED, Screen, depth_of
from viewer.pipeline.shade import Shader
from viewer.pipeline.view import distance_at, ray_through
from viewer.scene.state import State
from viewer.text import depth_text

Fate = Literal["shown", "painted over", "failed", "hidden", "culled", "clipped", "not covered"]

_SIGNS = {
    "less": "<",
    "lequal": "<=",
    "equal": "==",
    "notequal": "!=",
    "gequal": ">=",
    "greater": ">",
}


@dataclass(frozen=True)
class Surface:
    face: int
    object: str
    distance: float  # ahead of the eye, in scene units
    depth: float | None  # None outside the near and far planes
    fate: Fate
    why: str  # completes "Polygon 7 ..."
    step: float | None = None  # of the depth buffer there, in scene units, if there is one


class _Fragment(NamedTuple):
    triangle: int
    style: int
    ahead: float
    depth: float


def pixel_history(picture: Picture, x: int, y: int) -> list[Surface]:
    """The surfaces at a pixel, nearest first.

    The frame says which is shown. The other fates come from replaying the shared pipeline, and the
    depth test for the methods that have one.
    """
    request = as_given(picture.request)
    if request.draws_lines:  # OpenGL's line passes set a depth state of their own
        usual = {name: getattr(State, name) for name in DEPTH_FIELDS if name != "depth_bits"}
        request = replace(request, state=replace(request.state, **usual))
    job = Job(request.inputs, Budget())
    screen, mesh = in_drawing_order(job.project(), job.inputs), job.mesh
    shown = int(picture.frame.face[y, x])
    fragments = _fragments(job, screen, x, y)
    if "depth_func" in picture.request.method.ignores or picture.request.draws_lines:
        fates = _outcomes(job, picture.request.method, fragments, shown)
    else:
        fates = _replay(job, fragments, shown)

    def surface(triangle: int, ahead: float, depth: float | None, fate: Fate, why: str) -> Surface:
        name = mesh.objects[mesh.object_of[triangle]].name
        step = None
        if depth is not None and has_depth_buffer(request):
            state = job.inputs.states[mesh.style_of(triangle)]
            step = float(depth_step(job.view, state, ahead, has_clip_control(request))) / mesh.scale
        return Surface(int(mesh.face[triangle]), name, ahead / mesh.scale, depth, fate, why, step)

    surfaces = [surface(f.triangle, f.ahead, f.depth, *fate) for f, fate in zip(fragments, fates)]
    listed = {item.face for item in surfaces}
    for triangle, ahead in _ray_hits(job, x, y):
        face = int(mesh.face[triangle])
        if face not in listed:
            listed.add(face)
            fate = _SHOWN if face == shown else _why_no_fragment(job, screen, triangle, ahead)
            within = job.view.near <= ahead <= job.view.far
            state = job.inputs.states[mesh.style_of(triangle)]
            depth = float(window_depth(job.view, state, ahead)) if within else None
            surfaces.append(surface(triangle, ahead, depth, *fate))
    owner = mesh.objects[mesh.object_of[mesh.face_starts[max(shown, 0)]]]
    curved = job.options.get("analytic") and job.state.polygon_mode == "fill" and owner.quadric
    if shown >= 0 and (curved or shown not in listed):
        surfaces = [item for item in surfaces if item.face != shown]
        depth = float(picture.frame.depth[y, x])
        why = "is shown, although the ray misses the flat polygon itself"
        if curved:
            why = f"is shown for the exact {curved.kind} that the ray hits"
        first = mesh.face_starts[shown]
        ahead = float(distance_of(job.view, job.inputs.states[mesh.style_of(first)], depth))
        surfaces.append(surface(first, ahead, depth, "shown", why))
    return sorted(surfaces, key=lambda item: item.distance)


def why_different(
    kind: int, pictures: tuple[Picture, Picture], histories: tuple[list[Surface], list[Surface]]
) -> str:
    """One sentence on a pixel, given its kind of difference and its history in both pictures."""
    faces = [next((s.face for s in history if s.fate == "shown"), -1) for history in histories]
    if kind == SAME:
        return f"Both panes show {_named(faces[0])}."
    if kind == EDGE:
        return "The pixel lies on an edge, where rounding or antialiasing decides: both are right."
    if kind == TIE:
        return (
            f"{_named(faces[0]).capitalize()} and {_named(faces[1])} are so close in depth here "
            "that rounding decides between them."
        )
    if kind == COLOR:
        mesh = pictures[0].request.scene.mesh
        glass = faces[0] >= 0 and mesh.colors[faces[0], 3] < 1
        how = "mix the layers behind it" if glass else "shade it"
        return f"Both panes show {_named(faces[0])}, but they {how} differently."
    reasons = filter(None, map(_why_not_nearest, pictures, histories, faces))
    return ("; ".join(reasons) or _state_decides(pictures, faces)) + "."


_SHOWN: tuple[Fate, str] = ("shown", "is shown")


def _named(face: int) -> str:
    return f"polygon {face}" if face >= 0 else "the background"


def _why_not_nearest(picture: Picture, history: list[Surface], face: int) -> str:
    drawn = [s for s in history if s.fate not in ("culled", "clipped", "not covered")]
    shows = f"{picture.request.method.title} shows {_named(face)}"
    for other_shape in (s for s in drawn if s.fate == "shown" and s.why != _SHOWN[1]):
        return shows + other_shape.why.removeprefix(_SHOWN[1])
    if not drawn or drawn[0].face == face:
        return ""
    return f"{shows}, as the nearer polygon {drawn[0].face} {drawn[0].why}"


def _state_decides(pictures: tuple[Picture, Picture], faces: list[int]) -> str:
    a, b = (f"{p.request.method.title} shows {_named(face)}" for p, face in zip(pictures, faces))
    return f"{a} and {b}, as they do not cull or draw the same polygons"


def _replay(job: Job, fragments: list[_Fragment], shown: int) -> list[tuple[Fate, str]]:
    stored = quantised(depth_format(job.state.depth_bits), job.state.clear_depth)
    fates: list[tuple[Fate, str]] = []
    top = None
    for number, fragment in enumerate(fragments):
        style, face = job.shader.styles[fragment.style], job.mesh.face[fragment.triangle]
        if not passes(style["depth_passes"], np.float32(fragment.depth), stored):
            fates.append(("failed", _failure(job.inputs.states[fragment.style], fragment, stored)))
            continue
        if top is not None:
            verb = "blended" if style["blend"] else "painted"
            fates[top] = ("painted over", f"was drawn, then {verb} over by polygon {face}")
        # This stands only if the renderer itself rounded the other way.
        fates.append(("hidden", f"lost to {_named(shown)} by rounding"))
        top = number
        if style["depth_writes"]:
            stored = np.float32(fragment.depth)
    own = [n for n, fragment in enumerate(fragments) if job.mesh.face[fragment.triangle] == shown]
    if own:
        fates[top if top is not None and top in own else own[-1]] = _SHOWN
    return fates


def _failure(state: State, fragment: _Fragment, stored: np.float32) -> str:
    if state.depth_func == "never":
        return "failed the depth test, as everything does with GL_NEVER"
    sign = _SIGNS[state.depth_func]
    test = f"{depth_text(fragment.depth)} {sign} {depth_text(float(stored))}"
    return f"failed the depth test: {test} is false"


def _outcomes(
    job: Job, method: Method, fragments: list[_Fragment], shown: int
) -> list[tuple[Fate, str]]:
    """The fates under a method with no depth test."""
    faces = [job.mesh.face[fragment.triangle] for fragment in fragments]
    winner = min((f.ahead for f, face in zip(fragments, faces) if face == shown), default=np.inf)
    glass = shown >= 0 and job.mesh.colors[shown, 3] < 1 and "blend" in method.ignores
    fates: list[tuple[Fate, str]] = []
    for fragment, face in zip(fragments, faces):
        if face == shown and fragment.ahead == winner:
            fates.append(_SHOWN)
        elif method.paints_over:
            fates.append(("painted over", f"was painted over by {_named(shown)}"))
        elif fragment.ahead >= winner:
            behind = f"lies behind {'see-through ' if glass else ''}polygon {shown}"
            fates.append(("hidden", behind))
        else:
            fates.append(("not covered" if job.inputs.draws_lines else "hidden", _MISSED))
    return fates


_MISSED = "is not drawn at this pixel by this method"


def _why_no_fragment(job: Job, screen: Screen, triangle: int, ahead: float) -> tuple[Fate, str]:
    state = job.inputs.states[job.mesh.style_of(triangle)]
    if ahead < job.view.near:
        return "clipped", "was clipped by the near plane"
    if ahead > job.view.far:
        return "clipped", "was clipped by the far plane"
    if screen.fates[triangle] == CULLED:
        side = {"back": "a back face", "front": "a front face"}.get(state.cull, "are all faces")
        return "culled", f"was culled, as {side}"
    if state.polygon_mode != "fill":
        return "not covered", f"is drawn only as {state.polygon_mode}s, and none lies here"
    return "not covered", "has an edge here, and the fill rule leaves the pixel out"


def _ray_hits(job: Job, x: int, y: int) -> list[tuple[int, float]]:
    """Every triangle on the pixel's ray and how far ahead it is, whatever is clipped or culled."""
    origin, direction = map(np.array, ray_through(job.view, x, y))
    side = np.cross(direction, job.view.up)
    # Seen along the ray, a triangle is hit if it surrounds the origin.
    flat = np.einsum("vi,ki->vk", job.mesh.vertices - origin, [side, np.cross(direction, side)])
    sides = np.packbits(np.hstack([flat < 0, flat > 0]), axis=1)[:, 0][job.mesh.triangles]
    near = np.flatnonzero((sides[:, 0] & sides[:, 1] & sides[:, 2]) == 0)
    a = flat[job.mesh.triangles[near]]
    b = np.roll(a, -1, axis=1)
    turns = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    hit = near[((turns >= 0).all(axis=1) | (turns <= 0).all(axis=1)) & turns.any(axis=1)]
    planes = job.mesh.planes[hit]
    with np.errstate(all="ignore"):
        ahead = -(planes[:, :3] @ origin + planes[:, 3]) / (planes[:, :3] @ direction)
    seen = np.isfinite(ahead) & ((ahead > 0) | (not job.view.perspective))
    return list(zip(hit[seen].tolist(), ahead[seen].tolist()))


def _fragments(job: Job, screen: Screen, x: int, y: int) -> list[_Fragment]:
    """In drawing order."""
    depths = np.full((len(screen.triangles), 2), np.nan)
    form = depth_format(job.state.depth_bits)
    _find_fragments(screen, job.shader, form, Area(x, y, x + 1, y + 1), depths)
    found = np.flatnonzero(~np.isnan(depths[:, 0]))
    return [
        _Fragment(int(triangle["source"]), int(triangle["style"]), ahead, depth)
        for triangle, (ahead, depth) in zip(screen.triangles[found], depths[found].tolist())
    ]


@kernel
def _find_fragments(
    screen: Screen, shader: Shader, form: DepthFormat, pixel: Area, depths: np.ndarray
) -> None:
    x, y = pixel.left, pixel.top
    for index, triangle in enumerate(screen.triangles):
        if touches(screen.boxes[index], pixel):
            left, right = span(triangle, y, pixel)
            if left < right:
                plane = window_plane(triangle, shader.styles[triangle.style], form)
                depths[index, 0] = distance_at(shader.lens, depth_of(triangle, x, y))
                depths[index, 1] = quantised(form, plane.z + x * plane.dz_dx + y * plane.dz_dy)
