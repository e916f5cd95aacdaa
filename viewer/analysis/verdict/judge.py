"""The one rule for a wrong pixel, and the cause of each."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from viewer.analysis import driver_probes
from viewer.analysis.batch import Batch
from viewer.analysis.comparison import Picture, subpixel_bits, with_method
from viewer.analysis.difference import COLOR, TIE_SHARE, difference, edge_pixels
from viewer.analysis.precision import (
    as_given,
    depth_step,
    has_clip_control,
    has_depth_buffer,
    window_depth,
)
from viewer.analysis.verdict.true_picture import NONE, TruePicture, true_picture
from viewer.jit.time_limit import TooSlow
from viewer.pipeline.request import Request
from viewer.pipeline.styles import style_records
from viewer.scene.compose import with_private_mesh
from viewer.scene.state import State, nearer_is_less

CAUSES = (
    "z-fighting",
    "coplanar",
    "near-plane",
    "far-plane",
    "depth-state",
    "winding",
    "blend-order",
    "method",
)
RIGHT = 0
Z_FIGHTING, COPLANAR, NEAR_PLANE, FAR_PLANE, DEPTH_STATE, WINDING, BLEND_ORDER, METHOD = range(1, 9)

_BLEND_LEVELS = 4  # of 255: each layer of glass is rounded to 8 bits
_NOISY_STEPS = 16  # a rasteriser's 32-bit arithmetic may be off by this many steps of 24 bits


@dataclass(frozen=True, eq=False)
class Judgement:
    picture: Picture
    truth: TruePicture
    causes: np.ndarray  # (h, w) uint8: RIGHT, or 1 more than the cause's place in CAUSES

    @cached_property
    def wrong(self) -> int:
        return int(np.count_nonzero(self.causes))

    @cached_property
    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.causes.ravel(), minlength=len(CAUSES) + 1)[1:].tolist()
        return {cause: count for cause, count in zip(CAUSES, counts) if count}

    def pixels(self, cause: str) -> np.ndarray:
        return np.asarray(self.causes == CAUSES.index(cause) + 1)


def why_not_judged(request: Request) -> str:
    if request.draws_lines or any(state.polygon_mode != "fill" for state in request.states):
        return "it draws lines or points"
    return "" if request.steps is None or request.method.name == "gl" else "it was stopped early"


def meets_quadrics(request: Request) -> bool:
    return bool(request.options.get("analytic")) and any(o.quadric for o in request.scene.objects)


def misfogged_faces(request: Request) -> np.ndarray:
    """For each polygon, whether OpenGL's driver fogs it by another distance than the true one."""
    mesh, view = request.scene.mesh, request.view
    fogged = np.array([state.fog != "none" for state in request.states])
    if request.method.name != "gl" or not fogged.any() or not driver_probes.fogs_by_corners():
        return np.zeros(len(mesh.colors), bool)
    behind = np.einsum("ij,j->i", mesh.vertices - view.eye, np.array(view.forward)) < 0
    firsts = mesh.face_starts[:-1]
    reaches_behind = np.logical_or.reduceat(behind[mesh.triangles].any(axis=1), firsts)
    return np.asarray(reaches_behind & fogged[mesh.style_of(firsts)])


def keeps_nearest(state: State) -> bool:
    """Whether the test, its function and the range let the nearer fragment through."""
    functions = ("less", "lequal") if nearer_is_less(state) else ("greater", "gequal")
    spread = state.depth_range[0] != state.depth_range[1]
    return state.depth_test and spread and state.depth_func in functions


class Judge:
    """Judges pictures from one eye. Their method, state, near and far may differ."""

    def __init__(self, request: Request, batch: Batch, seconds: float | None = None) -> None:
        """`seconds` limits each further frame that judging needs."""
        self._request, self.batch, self.seconds = request, batch, seconds

    @cached_property
    def truth(self) -> TruePicture:
        return true_picture(self._request.scene.mesh, self._request.view, self.batch.budget())

    def within(self, batch: Batch) -> "Judge":
        """The same judge, for other work. It does not find the true picture again."""
        other = copy.copy(self)
        other.batch = batch
        return other

    def draw(self, request: Request) -> Judgement | None:
        request = _on_polygons(request)
        return self.judge(Picture(request, self.batch.frame(request, self.seconds)))

    def judge(self, picture: Picture) -> Judgement | None:
        """None for a picture that is not meant to show the nearest surfaces, or is too slow."""
        try:
            return self._judge(picture)
        except TooSlow:
            return None

    def _judge(self, picture: Picture) -> Judgement | None:
        request, shown = picture.request, picture.frame.face
        if why_not_judged(request):
            return None
        if meets_quadrics(request):
            return self.draw(request)
        truth, mesh = self.truth, request.scene.mesh
        nearest = np.where(truth.triangle == NONE, NONE, mesh.face[truth.triangle])
        ys, xs = np.nonzero(nearest != shown)
        causes = np.zeros(shown.shape, np.uint8)
        causes[ys, xs] = _causes(as_given(request), truth, ys, xs, shown[ys, xs])
        self._judge_glass(picture, causes)
        return Judgement(picture, truth, causes)

    def _judge_glass(self, picture: Picture, causes: np.ndarray) -> None:
        """Where the nearest surface is blended, the colour counts: it must be the A-buffer's."""
        request, frame = picture
        mesh, triangle = request.scene.mesh, self.truth.triangle
        styles = mesh.style_of(mesh.face_starts[:-1])
        is_glass = np.array([state.blend for state in request.states])[styles] & (
            mesh.colors[:, 3] < 1
        )
        if not is_glass.any():
            return
        faces = mesh.face[triangle]
        sound = np.array([keeps_nearest(s) or not s.depth_test for s in request.states])[styles]
        glass = (triangle != NONE) & (is_glass & sound)[faces] & (frame.face != NONE)
        glass &= is_glass[frame.face] & np.isin(causes, (RIGHT, DEPTH_STATE, METHOD))

        if misfogged_faces(request).any():  # the driver's fog would pass for a wrong order
            request = _without_fog(request)
            frame = self.batch.frame(request, self.seconds)
        scene = with_private_mesh(request.scene)
        scene.mesh.colors = np.column_stack(
            [mesh.colors[:, :3], np.where(is_glass, mesh.colors[:, 3], 1)]
        )
        exact = replace(with_method(request, "abuffer"), scene=scene, options={"antialias": False})
        true = self.batch.frame(replace(exact, heat=False), self.seconds)
        differs = difference(request, frame, replace(true, face=frame.face)).kinds == COLOR
        differs &= np.abs(frame.color.astype(np.int16) - true.color).max(axis=2) > _BLEND_LEVELS
        causes[glass] = np.where(differs[glass], BLEND_ORDER, RIGHT)


def _without_fog(request: Request) -> Request:
    scene = with_private_mesh(request.scene)
    scene.mesh.styles = tuple(
        tuple(field for field in style if field[0] != "fog") for style in scene.mesh.styles
    )
    return replace(request, scene=scene, state=replace(request.state, fog="none"), heat=False)


def _on_polygons(request: Request) -> Request:
    """A ray caster's exact quadrics are no error, so it is judged on their polygons."""
    if not meets_quadrics(request):
        return request
    # A mesh keeps one structure for each method. A copy spares the one that is in use.
    scene = request.scene.mesh.kept(_on_polygons, lambda: with_private_mesh(request.scene))
    return replace(request, scene=scene, options={**request.options, "analytic": False}, heat=False)


def _causes(
    request: Request, truth: TruePicture, ys: np.ndarray, xs: np.ndarray, shown: np.ndarray
) -> np.ndarray:
    """For the pixels that do not show the nearest polygon. The first rule that fits decides."""
    mesh, view, state = request.scene.mesh, request.view, request.inputs.state
    edge = edge_pixels(subpixel_bits(request))
    met = truth.meetings(ys, xs, shown, edge)
    nearest, ahead, gap = truth.triangle[ys, xs], truth.ahead[ys, xs], met["gap"]
    is_there, is_shown = nearest != NONE, shown != NONE
    ahead = np.where(is_there, ahead, view.far)
    own, other = mesh.style_of(nearest), mesh.style_of(met["shown"])

    def either(flags: list[bool]) -> np.ndarray:
        return np.asarray(np.take(flags, own) | (np.take(flags, other) & is_shown))

    planes, records = mesh.planes[nearest], style_records(request.states, mesh, view)[own]
    towards_eye = (*view.eye, 1) if view.perspective else (*np.negative(view.forward), 0)
    faces_eye = np.einsum("ij,j->i", planes, np.array(towards_eye)) > 0
    culled = np.where(faces_eye, records["culls_facing"], records["culls_averted"])
    offsets = np.array(
        [sum(s.polygon_offset) * (1 if nearer_is_less(s) else -1) for s in request.states]
    )
    one_color = (mesh.colors[shown] == mesh.colors[mesh.face[nearest]]).all(axis=1)
    is_close = np.abs(gap) <= TIE_SHARE * np.abs(ahead)
    rules = [
        (met["on_edge"], RIGHT),
        (~is_there, METHOD),
        (
            np.minimum(np.abs(ahead - view.near), np.abs(ahead - view.far)) <= edge * met["slope"],
            RIGHT,
        ),
        (ahead < view.near, NEAR_PLANE),
        (ahead > view.far, FAR_PLANE),
        (met["coplanar"] & (one_color | culled | (offsets[other] < offsets[own])), RIGHT),
        (culled, WINDING),
        (
            met["crossing"]
            & (is_close | (np.abs(gap) <= edge * (met["slope"] + met["shown_slope"]))),
            RIGHT,
        ),
    ]
    if has_depth_buffer(request):
        step = depth_step(view, state, ahead, has_clip_control(request))
        noise = _NOISY_STEPS * depth_step(view, replace(state, depth_bits=24), ahead)
        unresolved = gap <= 2 * step + noise + edge * (met["slope"] + met["shown_slope"])
        past_clear = (window_depth(view, state, ahead) - state.clear_depth) * (
            1 if nearer_is_less(state) else -1
        )
        rules += [
            (either([not keeps_nearest(s) for s in request.states]), DEPTH_STATE),
            (either([not s.depth_mask for s in request.states]) | (past_clear > 0), DEPTH_STATE),
            (met["coplanar"] & (offsets[other] == offsets[own]), COPLANAR),
            (either([any(s.polygon_offset) for s in request.states]) & ~(gap <= step), DEPTH_STATE),
            (met["coplanar"], COPLANAR),
            (unresolved | (~is_shown & (view.far - ahead <= 2 * step + noise)), Z_FIGHTING),
        ]
    else:  # with no depth to round, any of the polygons in one place will do
        rules += [(met["coplanar"], RIGHT), (is_close & request.method.exact, Z_FIGHTING)]
    return np.select([fits for fits, _ in rules], [cause for _, cause in rules], METHOD)
