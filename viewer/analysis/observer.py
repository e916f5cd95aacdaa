"""A second camera that looks at the first one, and at what it makes of the scene."""

import math
from dataclasses import replace

import numpy as np

from viewer.analysis.batch import Batch
from viewer.analysis.comparison import Picture, with_method
from viewer.geometry.sections import ring_segments
from viewer.jit.budget import Budget
from viewer.pipeline.job import Job
from viewer.pipeline.request import Request
from viewer.pipeline.run import run
from viewer.pipeline.screen import CLIPPED, CULLED, OUTSIDE
from viewer.pipeline.view import View, clip_points, eye_side, from_screen, screen_points
from viewer.scene import gallery
from viewer.scene.camera import Camera, axes, framing
from viewer.scene.compose import with_private_mesh
from viewer.scene.state import State

# A polygon takes the first of these that holds for any of its triangles.
VISIBLE, CUT, HIDDEN, BACK_FACING, BEYOND = range(5)
LEGEND = {
    "visible": gallery.YELLOW,
    "hidden": gallery.BLUE,
    "back-facing": gallery.PINK,
    "clipped": (0.36, 0.37, 0.40),
}
_COLORS = np.array(
    [(*LEGEND[name], 1) for name in ("visible", "clipped", "hidden", "back-facing", "clipped")],
    np.float32,
)


def first_observer(request: Request, aspect: float) -> Camera:
    """A camera to the side that holds the scene, the eye and the near plane."""
    mesh, camera = request.scene.mesh, request.camera
    around_scene = mesh.radius * np.concatenate([np.eye(3), -np.eye(3)])
    near_plane = frustum_segments(request.view)[:4, 0]
    points = mesh.to_scene(np.concatenate([around_scene, near_plane, [request.view.eye]]))
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = max(math.dist(point, centre) for point in points)
    right, up, forward = axes(camera)
    return framing(centre, radius, aspect, right + 0.45 * up + 0.25 * forward, camera.up, fov=30)


def unclipped(view: View) -> View:
    """The view with its planes moved away, for lines that reach beyond the scene."""
    return view._replace(near=view.far * 1e-4, far=view.far * 1e4)


def observe(picture: Picture, camera: Camera, size: tuple[int, int], batch: Batch) -> Picture:
    """Draw the scene from `camera`, with each polygon coloured by its fate in `picture`."""
    scene = with_private_mesh(picture.request.scene)
    mesh = scene.mesh
    mesh.colors = _COLORS[classify(picture)]
    mesh.colors.flags.writeable = False  # as every scene's are, or the kernels would compile again
    mesh.styles = ((),) * len(mesh.styles)
    state = State(background=picture.request.state.background)
    request = with_method(picture.request, "zbuffer")
    request = replace(request, scene=scene, camera=camera, size=size, state=state, heat=False)
    return Picture(request, batch.frame(request))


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


def frustum_segments(view: View) -> np.ndarray:
    """The frustum's edges in mesh coordinates, with lines from the eye in perspective."""
    x, y = view.width - 0.5, view.height - 0.5
    corners = ((-0.5, -0.5), (x, -0.5), (x, y), (-0.5, y))
    near, far = rings = np.array([[from_screen(view, (*c, z)) for c in corners] for z in (0, 1)])
    start = np.broadcast_to(view.eye, far.shape) if view.perspective else near
    return np.concatenate([ring_segments(rings), np.stack([start, far], axis=1)])


def ray_segment(view: View, x: int, y: int) -> np.ndarray:
    start = view.eye if view.perspective else from_screen(view, (x, y, 0.0))
    return np.array([[start, from_screen(view, (x, y, 1.0))]])
