"""Propose changes for a cause, draw each, and keep the one that leaves the fewest wrong pixels."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from viewer.analysis.precision import has_depth_buffer
from viewer.analysis.verdict.change import Change
from viewer.analysis.verdict.judge import Judge, Judgement
from viewer.errors import OpenGLError, SceneError
from viewer.jit.time_limit import TooSlow
from viewer.pipeline.request import Request
from viewer.scene.decals import as_numbers, faces_named
from viewer.scene.state import REVERSED_Z, State, nearer_is_less

_MOST_ROUNDS = 5  # mending one cause may uncover another
_MOST_DECALS = 8
_LONGEST_DECAL = 200  # letters
_CLOSEST_EXACT = {"painter": "depth-sort"}


class Remedy(NamedTuple):
    change: Change
    text: str
    left: int  # wrong pixels, of any cause, in the picture that was drawn with it


class Remedies:
    """For pictures of one view. Of equally good changes, the one that suits them all is kept."""

    def __init__(self, judge: Judge, requests: Sequence[Request]) -> None:
        self._judge, self._requests = judge, requests

    def find(self, side: int, judgement: Judgement, cause: str) -> Remedy | None:
        """A change that gains nothing by itself is still followed up, as the next one may."""
        request, chosen, causes = self._requests[side], Change(), [cause]
        found, to_beat = None, judgement.wrong + 1
        for _ in range(_MOST_ROUNDS):
            tried = (self._best(side, chosen, judgement, each) for each in causes)
            if (best := next(filter(None, tried), None)) is None:
                break
            chosen, judgement = best
            if judgement.wrong < to_beat:
                to_beat = judgement.wrong
                found = Remedy(chosen, chosen.text(request), judgement.wrong)
            causes = sorted(judgement.counts, key=judgement.counts.__getitem__, reverse=True)
        return found

    def _best(
        self, side: int, chosen: Change, judgement: Judgement, cause: str
    ) -> tuple[Change, Judgement] | None:
        best, least = None, (math.inf, math.inf)
        for proposal in _proposals(judgement, cause):
            change = chosen.then(proposal)
            tried = self._draw(change, side, at_fault=True)
            if tried is None or tried.counts.get(cause, 0) >= judgement.counts[cause]:
                continue
            score = tried.wrong, 0 if change.method else self._left_in_others(change, side, cause)
            if score < least:
                best, least = (change, tried), score
            if score == (0, 0):
                break
        return best

    def _left_in_others(self, change: Change, side: int, cause: str) -> int:
        others = (other for other in range(len(self._requests)) if other != side)
        tried = (self._draw(change, other, at_fault=False) for other in others)
        return sum(judgement.counts.get(cause, 0) for judgement in tried if judgement)

    def _draw(self, change: Change, side: int, at_fault: bool) -> Judgement | None:
        with suppress(SceneError, OpenGLError, TooSlow):  # such as a driver with no float depth
            return self._judge.draw(change.on_request(self._requests[side], at_fault))
        return None


def _proposals(judgement: Judgement, cause: str) -> Iterator[Change]:
    """The least drastic come first."""
    request = judgement.picture.request
    other_method = Change(method=_CLOSEST_EXACT.get(request.method.name, "zbuffer"))
    match cause:
        case "near-plane":
            yield Change(camera={"near": _near_plane(judgement, 0.5)})
        case "far-plane":
            yield Change(camera={"far": _far_plane(judgement)})
        case "z-fighting":
            yield from _more_precision(judgement)
        case "method" if request.method.name == "gl":  # such as clipping in 32-bit floats
            yield Change(camera={"near": _near_plane(judgement, 0.5)})
        case "coplanar":
            yield _to_state(
                request.state, depth_func="lequal" if nearer_is_less(request.state) else "gequal"
            )
            yield _decals(judgement, cause)
        case "depth-state":
            yield from _sound_depth_state(request)
        case "winding":
            yield from _other_culling(request)
        case "blend-order":
            yield _to_state(request.state, sort_blended=True)
            yield _to_state(request.state, sort_blended=True, depth_test=True, depth_mask=True)
            other_method = Change(method="abuffer")
    if request.method.name not in ("gl", other_method.method):
        if cause in ("method", "blend-order") or not has_depth_buffer(request):
            yield other_method
        if cause == "z-fighting":
            yield Change(method="raycast-bvh")
        if cause == "coplanar" and "polygon_offset" in request.method.ignores:
            yield other_method.then(_decals(judgement, cause))


def _to_state(state: State, **wanted: Any) -> Change:
    return Change({name: value for name, value in wanted.items() if getattr(state, name) != value})


def _more_precision(judgement: Judgement) -> Iterator[Change]:
    request, scale = judgement.picture.request, judgement.picture.request.scene.mesh.scale
    state, view = request.state, request.view
    planes = [Change(camera={"near": _near_plane(judgement, share)}) for share in (0.5, 0.9)]
    planes = [change for change in planes if change.camera["near"] * scale > view.near]
    if _far_plane(judgement) * scale < view.far:
        planes.append(
            (planes or [Change()])[-1].then(Change(camera={"far": _far_plane(judgement)}))
        )
    yield from planes
    if not has_depth_buffer(request):
        return
    formats = [_to_state(state, depth_bits=24)] if state.depth_bits == 16 else []
    start, end = state.depth_range
    if abs(end - start) < 1:
        formats.insert(0, Change({"depth_range": (0.0, 1.0) if start < end else (1.0, 0.0)}))
    formats.append(_to_state(state, **REVERSED_Z))
    for change in formats:
        yield change
        yield from (plane.then(change) for plane in planes[-1:])
    yield _decals(judgement, "z-fighting")


def _sound_depth_state(request: Request) -> Iterator[Change]:
    state = request.state
    usual = State(**REVERSED_Z) if state.reversed_z else State()
    names = (
        "depth_test",
        "depth_func",
        "clear_depth",
        "depth_mask",
        "depth_range",
        "polygon_offset",
    )
    whole = _to_state(state, **{name: getattr(usual, name) for name in names})
    yield from (Change({name: value}) for name, value in whole.state.items())
    if len(whole.state) > 1:
        yield whole
    if any(request.scene.mesh.styles):
        yield Change(drops_object_state=True)
        yield whole.then(Change(drops_object_state=True))


def _other_culling(request: Request) -> Iterator[Change]:
    state = request.state
    if state.cull not in ("none", "back"):
        yield Change({"cull": "back"})
    yield Change({"front_face": "cw" if state.front_face == "ccw" else "ccw"})
    yield _to_state(state, cull="none")
    if any(request.scene.mesh.styles):
        yield _to_state(state, cull="none").then(Change(drops_object_state=True))


def _decals(judgement: Judgement, cause: str) -> Change:
    """Those that should be on top, by their object's name unless they lie on that object."""
    judgement = judgement.showing(cause)
    request, frame = judgement.picture
    scene, mesh, pixels = request.scene, request.scene.mesh, judgement.pixels(cause)
    pixels &= frame.face >= 0
    pairs = np.unique([mesh.face[judgement.truth.triangle[pixels]], frame.face[pixels]], axis=1)
    owners = mesh.object_of[mesh.face_starts[pairs[0]]]
    sizes = np.linalg.norm(np.ptp(mesh.object_bounds, axis=1), axis=1)
    decals = []
    for owner in sorted(set(owners.tolist()), key=lambda owner: (-sizes[owner], owner))[
        :_MOST_DECALS
    ]:
        lost, shown = pairs[:, owners == owner]
        name = mesh.objects[owner].name
        by_name = (
            name.isprintable() and name[:1].isalpha() and not faces_named(scene, name)[shown].any()
        )
        decals.append(name if by_name else as_numbers(np.unique(lost)))
    return Change(decals=tuple(which for which in decals if len(which) <= _LONGEST_DECAL))


def _extent(judgement: Judgement) -> tuple[float, float]:
    """How far ahead what is in view begins and ends, in the scene's units."""
    ahead = np.array([each.truth.ahead for each in (judgement, judgement.behind_glass) if each])
    ahead = ahead[np.isfinite(ahead)]
    scale = judgement.picture.request.scene.mesh.scale
    return float(ahead.min()) / scale, float(ahead.max()) / scale


def _near_plane(judgement: Judgement, share: float) -> float:
    """A round number about that share of the way to the first surface."""
    request, (first, _) = judgement.picture.request, _extent(judgement)
    spare = (1 - share) * (first if request.view.perspective else request.scene.mesh.scene_radius)
    return _roundest(first - 1.2 * spare, first - 0.4 * spare)


def _far_plane(judgement: Judgement) -> float:
    (_, last), radius = _extent(judgement), judgement.picture.request.scene.mesh.scene_radius
    return _roundest(last + 0.05 * radius, last + radius)


def _roundest(low: float, high: float) -> float:
    """The number of the fewest digits in a range."""
    candidates = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(1, 18))
    return next((number for number in candidates if low <= number <= high), low)
