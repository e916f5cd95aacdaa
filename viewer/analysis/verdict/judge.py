"""The one rule for a wrong pixel, and the cause of each."""

import copy
from collections.abc import Callable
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
from viewer.pipeline.frame import Frame
from viewer.pipeline.request import Request
from viewer.pipeline.styles import style_records
from viewer.scene.compose import with_private_mesh
from viewer.scene.scene import Scene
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
_SURROUNDING = 5  # of a pixel's 8 neighbours
_NOISY_STEPS = 16  # a rasteriser's 32-bit arithmetic may be off by this many steps of 24 bits


@dataclass(frozen=True, eq=False)
class Judgement:
    picture: Picture
    truth: TruePicture
    causes: np.ndarray  # (h, w) uint8: RIGHT, or 1 more than the cause's place in CAUSES
    behind_glass: "Judgement | None" = None  # on the same view with the glass taken out

    @cached_property
    def wrong(self) -> int:
        return int(np.count_nonzero(self.causes))

    @cached_property
    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.causes.ravel(), minlength=len(CAUSES) + 1)[1:].tolist()
        return {cause: count for cause, count in zip(CAUSES, counts) if count}

    def pixels(self, cause: str) -> np.ndarray:
        return np.asarray(self.causes == CAUSES.index(cause) + 1)

    def showing(self, cause: str) -> "Judgement":
        """The judgement whose nearest and shown polygons are the ones that this cause is about."""
        behind = self.behind_glass
        return behind if behind and cause in behind.counts else self


def why_not_judged(request: Request) -> str:
    if request.draws_lines or any(state.polygon_mode != "fill" for state in request.states):
        return "it draws lines or points"
    return "" if request.steps is None or request.method.name == "gl" else "it was stopped early"


def meets_quadrics(request: Request) -> bool:
    return bool(request.options.get("analytic")) and any(o.quadric for o in request.scene.objects)


def misfogged_faces(request: Request) -> np.ndarray:
    """For each polygon, whether OpenGL's driver fogs it by another distance than the true one."""
    mesh, view = request.scene.mesh, request.view
    fogged = _of_faces(request, lambda state: state.fog != "none")
    if request.method.name != "gl" or not fogged.any() or not driver_probes.fogs_by_corners():
        return np.zeros(len(mesh.colors), bool)
    behind = np.einsum("ij,j->i", mesh.vertices - view.eye, np.array(view.forward)) < 0
    firsts = mesh.face_starts[:-1]
    reaches_behind = np.logical_or.reduceat(behind[mesh.triangles].any(axis=1), firsts)
    return np.asarray(reaches_behind & fogged)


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
        self._opaque_truths: dict[bytes, TruePicture] = {}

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
        request = picture.request
        if why_not_judged(request):
            return None
        if meets_quadrics(request):
            return self.draw(request)
        judgement, mesh = _by_polygons(picture, self.truth), request.scene.mesh
        is_glass = _of_faces(request, lambda state: state.blend) & (mesh.colors[:, 3] < 1)
        return self._with_glass(judgement, is_glass) if is_glass.any() else judgement

    def _with_glass(self, judgement: Judgement, is_glass: np.ndarray) -> Judgement:
        """Where the nearest surface is blended, the colour counts, and so does what is behind."""
        (request, frame), triangle = judgement.picture, self.truth.triangle
        causes, nearest = judgement.causes.copy(), request.scene.mesh.face[triangle]
        is_sound = _of_faces(request, lambda state: keeps_nearest(state) or not state.depth_test)
        writes = _of_faces(request, lambda state: state.depth_test and state.depth_mask)
        glass = (triangle != NONE) & (is_glass & is_sound)[nearest] & (frame.face != NONE)
        # Glass rightly writes no depth. If something opaque then covers it, the order is at fault.
        glass &= is_glass[frame.face] | (~writes[nearest] & (causes == DEPTH_STATE))
        glass &= np.isin(causes, (RIGHT, DEPTH_STATE, METHOD))
        if not glass.any():
            return judgement
        is_covered = ~is_glass[frame.face]
        is_wrong = is_covered | self._misblended(request, frame, is_glass)
        causes[glass] = np.where(is_wrong[glass], BLEND_ORDER, RIGHT)
        if is_glass.all():
            return replace(judgement, causes=causes)
        behind = self._opaque_alone(request, is_glass)
        through = glass & ~is_covered
        if (causes[through] == BLEND_ORDER).any():
            # Over another polygon, as at a decal, the A-buffer's colour tells nothing of the order.
            reference = self._by_abuffer(behind.picture.request)
            causes[through & (reference.face != behind.picture.frame.face)] = RIGHT
        behind = replace(behind, causes=behind.causes * through)
        causes = np.where(behind.causes == RIGHT, causes, behind.causes)
        return replace(judgement, causes=causes, behind_glass=behind)

    def _opaque_alone(self, request: Request, is_glass: np.ndarray) -> Judgement:
        mesh, view, key = request.scene.mesh, request.view, np.packbits(is_glass).tobytes()
        scene = mesh.kept((_without_faces, key), lambda: _without_faces(request.scene, is_glass))
        camera = replace(request.camera, near=view.near / mesh.scale, far=view.far / mesh.scale)
        request = replace(request, scene=scene, camera=camera, heat=False)
        if key not in self._opaque_truths:
            self._opaque_truths[key] = true_picture(scene.mesh, view, self.batch.budget())
        picture = Picture(request, self.batch.frame(request, self.seconds))
        return _by_polygons(picture, self._opaque_truths[key])

    def _misblended(self, request: Request, frame: Frame, is_glass: np.ndarray) -> np.ndarray:
        """The pixels whose colour is not the A-buffer's."""
        mesh = request.scene.mesh
        if misfogged_faces(request).any():  # the driver's fog would pass for a wrong order
            request = _without_fog(request)
            frame = self.batch.frame(request, self.seconds)
        scene = with_private_mesh(request.scene)
        scene.mesh.colors = np.column_stack(
            [mesh.colors[:, :3], np.where(is_glass, mesh.colors[:, 3], 1)]
        )
        true = self._by_abuffer(replace(request, scene=scene))
        differs = difference(request, frame, replace(true, face=frame.face)).kinds == COLOR
        gaps = np.abs(frame.color.astype(np.int16) - true.color).max(axis=2)
        return np.asarray(differs & (gaps > _BLEND_LEVELS))

    def _by_abuffer(self, request: Request) -> Frame:
        exact = replace(with_method(request, "abuffer"), options={"antialias": False}, heat=False)
        return self.batch.frame(exact, self.seconds)


def _by_polygons(picture: Picture, truth: TruePicture) -> Judgement:
    request, shown = picture.request, picture.frame.face
    nearest = np.where(truth.triangle == NONE, NONE, request.scene.mesh.face[truth.triangle])
    ys, xs = np.nonzero(nearest != shown)
    found, on_edge = _causes(as_given(request), truth, ys, xs, shown[ys, xs])
    causes = np.zeros(shown.shape, np.uint8)
    causes[ys, xs] = np.where(on_edge, RIGHT, found)
    # An edge excuses a pixel, but not one in the midst of others that are wrong in the same way.
    ys, xs, found, padded = ys[on_edge], xs[on_edge], found[on_edge], np.pad(causes, 1)
    alike = np.sum([padded[ys + dy, xs + dx] == found for dy, dx in np.ndindex(3, 3)], axis=0)
    causes[ys, xs] = np.where(alike >= _SURROUNDING, found, RIGHT)
    return Judgement(picture, truth, causes)


def _of_faces(request: Request, holds: Callable[[State], bool]) -> np.ndarray:
    """For each polygon, whether this holds of its state."""
    mesh = request.scene.mesh
    return np.take([holds(state) for state in request.states], mesh.style_of(mesh.face_starts[:-1]))


def _without_faces(scene: Scene, dropped: np.ndarray) -> Scene:
    """They shrink to points, so that the others keep their numbers."""
    scene = with_private_mesh(scene)
    mesh, kept = scene.mesh, ~dropped[scene.mesh.face, None]
    mesh.triangles = np.where(kept, mesh.triangles, mesh.triangles[:, :1])
    mesh.planes, mesh.face_normals = mesh.planes * kept, mesh.face_normals * ~dropped[:, None]
    return scene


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
) -> tuple[np.ndarray, np.ndarray]:
    """For pixels that do not show the nearest polygon: the cause, and whether they are on an edge.

    The first rule that fits decides.
    """
    mesh, view = request.scene.mesh, request.view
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
        step, noise, past_clear = np.empty((3, len(ahead)))
        for style in np.unique(own):  # each may have a depth range of its own
            state, its = request.states[style], own == style
            step[its] = depth_step(view, state, ahead[its], has_clip_control(request))
            noise[its] = _NOISY_STEPS * depth_step(view, replace(state, depth_bits=24), ahead[its])
            past_clear[its] = window_depth(view, state, ahead[its]) - state.clear_depth
            past_clear[its] *= 1 if nearer_is_less(state) else -1
        unresolved = gap <= 2 * step + noise + edge * (met["slope"] + met["shown_slope"])
        ranges = np.array([state.depth_range for state in request.states])
        one_offset = offsets[other] == offsets[own]
        is_offset = either([any(state.polygon_offset) for state in request.states])
        factors = np.array([state.polygon_offset[0] for state in request.states])
        # One offset moves both alike, but for the part that grows with the slope.
        is_kept = unresolved & (np.abs(factors[own] * (met["slope"] - met["shown_slope"])) <= gap)
        rules += [
            (either([not keeps_nearest(s) for s in request.states]), DEPTH_STATE),
            (either([not s.depth_mask for s in request.states]) | (past_clear > 0), DEPTH_STATE),
            (is_shown & (ranges[own] != ranges[other]).any(axis=1), DEPTH_STATE),
            (met["coplanar"] & one_offset, COPLANAR),
            (is_offset & ~(gap <= step) & ~(one_offset & is_kept), DEPTH_STATE),
            (met["coplanar"], COPLANAR),
            (unresolved | (~is_shown & (view.far - ahead <= 2 * step + noise)), Z_FIGHTING),
        ]
    else:  # with no depth to round, any of the polygons in one place will do
        rules += [(met["coplanar"], RIGHT), (is_close & request.method.exact, Z_FIGHTING)]
    causes = np.select([fits for fits, _ in rules], [cause for _, cause in rules], METHOD)
    return causes, met["on_edge"]
