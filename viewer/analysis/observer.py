"""A second camera that looks at the first one, and at what it makes of the scene."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from viewer.analysis.batch import Batch
from viewer.analysis.comparison import Picture, with_method
from viewer.jit.budget import Budget
from viewer.pipeline.job import Job
from viewer.pipeline.request import Request
from viewer.pipeline.run import run
from viewer.pipeline.screen import CLIPPED, CULLED, OUTSIDE
from viewer.pipeline.view import (
    View,
    clip_points,
    eye_side,
    from_screen,
    ray_through,
    screen_points,
)
from viewer.scene.camera import Camera, axes
from viewer.scene.compose import with_private_mesh
from viewer.scene.scene import Scene
from viewer.scene.state import State
from viewer.scene.values import Vector

# A polygon takes the first of these that holds for any of its triangles.
VISIBLE, CUT, HIDDEN, BACK_FACING, BEYOND = range(5)
LEGEND = {"visible": VISIBLE, "hidden": HIDDEN, "back-facing": BACK_FACING, "clipped": BEYOND}

# Along the first camera's right, up and forward. From behind it, polygons that face it still show.
_TOWARDS_OBSERVER = np.array([(0.5, 0.42, -0.76), (-0.5, 0.42, -0.76)])
_CLEARLY = 1.05  # times larger, so that rounding does not choose the side for a symmetric scene
_FOV = 30
_FILLED = 0.88  # of the picture's width or height, which leaves room for labels
_REACH = 5  # scene radii: an eye farther off is left out, or the scene would be a speck
_MOST_FRAMED = 5000  # vertices or triangles that stand for the whole scene
_TILE = 8  # pixels


def _shares_of_color() -> np.ndarray:
    """For each fate, a tile of how much of a polygon's own colour is left at each pixel.

    Lighting darkens polygons too, so the fates that are not merely hidden get a pattern.
    """
    y, x = np.indices((_TILE, _TILE))
    shares = np.ones((BEYOND + 1, _TILE, _TILE))
    shares[HIDDEN] = 0.35
    shares[BACK_FACING] = np.where((x + y) % _TILE < 3, 0.8, 0.25)
    shares[[CUT, BEYOND]] = np.where((x % 4 < 2) & (y % 4 < 2), 0.8, 0.12)
    return shares


def with_fates(color: np.ndarray, fates: np.ndarray, background: Vector) -> np.ndarray:
    """An RGBA picture, faded towards the background by the fate at each of its pixels."""
    y, x = np.ogrid[: fates.shape[0], : fates.shape[1]]
    shares = _shares_of_color().astype(np.float32)[fates, y % _TILE, x % _TILE][..., None]
    behind = 255 * np.array((*background, 1), np.float32)
    return np.asarray(np.rint(behind + shares * (color - behind)), np.uint8)


def first_observer(request: Request, aspect: float) -> Camera:
    """A camera above and to one side that just holds the scene, the eye and the near plane."""
    mesh, view, up = request.scene.mesh, request.view, request.camera.up
    of_camera = np.concatenate([plane_ring(view, 0.0), [view.eye]])
    farness = np.linalg.norm(of_camera, axis=1, keepdims=True) / (_REACH * mesh.radius)
    vertices = mesh.vertices[:: 1 + len(mesh.vertices) // _MOST_FRAMED]
    points = np.concatenate([vertices, of_camera / np.maximum(farness, 1)])
    frame = axes(Camera(tuple(_towards_observer(request)), (0, 0, 0), up))
    x, y, ahead = np.einsum("ij,kj->ik", frame, points)

    # Each side of the observer's frustum moves in until it touches a point.
    slope, middles, backs = _FILLED * math.tan(math.radians(_FOV) / 2), [], []
    for across, spread in ((x, slope * aspect), (y, slope)):
        high, low = (across - spread * ahead).max(), (across + spread * ahead).min()
        middles.append((high + low) / 2)
        backs.append((low - high) / (2 * spread))
    eye = np.array([*middles, min(*backs, -2 * mesh.radius)]) @ frame
    target = np.array([*middles, 0.0]) @ frame
    return Camera(tuple(mesh.to_scene(eye)), tuple(mesh.to_scene(target)), up, _FOV)


def _towards_observer(request: Request) -> np.ndarray:
    """The side from which the polygons look larger, so that a wall is not seen edge on."""
    mesh, sides = request.scene.mesh, _TOWARDS_OBSERVER @ axes(request.camera)
    a, b, c = mesh.vertices[mesh.triangles[:: 1 + len(mesh.triangles) // _MOST_FRAMED].T]
    right, left = np.abs(np.einsum("ij,kj->ik", sides, np.cross(b - a, c - a))).sum(axis=1)
    return np.asarray(sides[int(left > _CLEARLY * right)])


def unclipped(view: View) -> View:
    """The view with its planes moved away, for lines that reach beyond the scene."""
    return view._replace(near=view.far * 1e-4, far=view.far * 1e4)


def observe(picture: Picture, camera: Camera, size: tuple[int, int], batch: Batch) -> Picture:
    """Draw the scene from `camera`, with each polygon's colour faded by its fate in `picture`."""
    scene = with_private_mesh(picture.request.scene)
    scene.mesh.styles = ((),) * len(scene.mesh.styles)
    state = State(background=picture.request.state.background)
    request = with_method(picture.request, "zbuffer")
    request = replace(request, scene=scene, camera=camera, size=size, state=state, heat=False)
    frame = batch.frame(request)
    fates = np.append(classify(picture), VISIBLE)[frame.face]  # the background takes the last
    return Picture(request, replace(frame, color=with_fates(frame.color, fates, state.background)))


def classify(picture: Picture) -> np.ndarray:
    """Each polygon's class, from `VISIBLE` to `BEYOND`."""
    job = Job(picture.request.inputs, Budget())
    mesh, view, fates = job.mesh, job.view, job.project().fates
    a, b, c, d = mesh.planes.T
    facing = eye_side(view, (a, b, c), d) > 0
    classes = np.where(facing == (job.state.front_face == "ccw"), HIDDEN, BACK_FACING)
    classes[fates == CLIPPED] = CUT
    classes[fates == OUTSIDE] = BEYOND
    classes[(fates != CULLED) & (fates != OUTSIDE) & _between_pixels(picture)] = VISIBLE
    faces = np.minimum.reduceat(classes, mesh.face_starts[:-1])
    shown = picture.frame.face
    faces[shown[shown >= 0]] = VISIBLE
    return faces


def _between_pixels(picture: Picture) -> np.ndarray:
    """Triangles that may own no pixel, but whose middle is no deeper than the pixels around it."""
    request, mesh = with_method(picture.request, "zbuffer"), picture.request.scene.mesh
    state = State(cull=request.state.cull, front_face=request.state.front_face, depth_bits=32)
    depths = run(replace(request, state=state, heat=False)).depth
    # Just inside an outline, the background would let everything through.
    around = np.pad(np.where(depths < 1, depths, 0), 1)
    rows = np.maximum.reduce([around[:-2], around[1:-1], around[2:]])
    deepest = np.maximum.reduce([rows[:, :-2], rows[:, 1:-1], rows[:, 2:]])
    view = request.view
    with np.errstate(all="ignore"):
        middles = clip_points(view, mesh.vertices[mesh.triangles].mean(axis=1))
        x, y, depth = screen_points(view, middles).T
    inside = (x > -0.5) & (x < view.width - 0.5) & (y > -0.5) & (y < view.height - 0.5)
    inside &= depth >= 0
    cell = np.rint(y[inside]).astype(int), np.rint(x[inside]).astype(int)
    inside[inside] = depth[inside] <= deepest[cell]
    return np.asarray(inside)


def plane_ring(view: View, depth: float) -> np.ndarray:
    """The (4, 3) corners of the frustum at a screen depth, in mesh coordinates."""
    return np.array([from_screen(view, (x, y, depth)) for x, y in _corners(view)])


def eye_ring(view: View) -> np.ndarray:
    """Where the corners' rays start: at one point, unless the view is orthographic."""
    return np.array([ray_through(view, x, y)[0] for x, y in _corners(view)])


def frustum_sides(view: View) -> np.ndarray:
    """The edges of the frustum that run away from the eye, carried on to it."""
    return np.concatenate([ray_segment(view, x, y) for x, y in _corners(view)])


def ray_segment(view: View, x: float, y: float) -> np.ndarray:
    """A pixel's ray, from the eye to the far plane."""
    origin, direction = ray_through(view, x, y)
    return np.asarray(origin + np.outer((min(view.near, 0.0), view.far), direction)[None])


def polygon_names(scene: Scene) -> dict[int, str]:
    """The polygons that are whole objects, with their names, unless another has the same."""
    uses = Counter(item.name for item in scene.objects)
    return {
        item.first_face: item.name
        for item, polygons in zip(scene.objects, np.diff(scene.object_starts))
        if polygons == 1 and uses[item.name] == 1
    }


def _corners(view: View) -> tuple[tuple[float, float], ...]:
    x, y = view.width - 0.5, view.height - 0.5
    return (-0.5, -0.5), (x, -0.5), (x, y), (-0.5, y)
