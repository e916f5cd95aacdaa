"""The camera's settings."""

import math
from dataclasses import replace

from viewer.app import orbit
from viewer.app.gui import numbers, widgets
from viewer.app.settings import Settings
from viewer.scene.camera import Camera
from viewer.scene.mesh import Mesh
from viewer.scene.viewing import clip_planes
from viewer.scene.views import VIEWS, upright, view_camera

_PLANES = {
    "near": "Nothing nearer is drawn. The closer it is to the eye, the coarser far depths become.",
    "far": "Nothing farther is drawn.",
}


def camera_controls(settings: Settings, aspect: float) -> None:
    camera = settings.camera
    with widgets.row("Projection", "Whether distant things look smaller"):
        kinds = ("perspective", "orthographic")
        kind = widgets.choice("projection", kinds[camera.orthographic], kinds)
        camera = orbit.with_projection(camera, kind == "orthographic")
    with widgets.row("Field of view", "The picture's height, in degrees"):
        camera = replace(camera, fov=numbers.slider("fov", camera.fov, 5, 140, "%.0f°"))
    camera = _planes(settings, camera, aspect)
    with widgets.row("Up", "The axis that stays upright while orbiting"):
        near = (name for name, axis in orbit.UP_AXES.items() if math.dist(axis, camera.up) < 1e-3)
        now = next(near, None)
        if chosen := widgets.buttons(list(orbit.UP_AXES), now, prefix="up "):
            camera, settings.chosen_up = orbit.with_up(camera, chosen), orbit.UP_AXES[chosen]
    camera = _standard_view(settings, camera, aspect)
    with widgets.row("Look along", "Look along an axis. Click again for the other side."):
        if chosen := widgets.buttons("XYZ", prefix="along "):
            camera = orbit.along_axis(camera, "XYZ".index(chosen))
    if widgets.button("Fit the scene"):
        camera = orbit.refitted(camera, settings.posed_scene().mesh, aspect)
    _move(settings, camera)


def plane_controls(settings: Settings, aspect: float) -> None:
    _move(settings, _planes(settings, settings.camera, aspect))


def _standard_view(settings: Settings, camera: Camera, aspect: float) -> Camera:
    scene = settings.posed_scene()
    with widgets.row("View", "Frame the scene orthographically, as a technical drawing does"):
        name = widgets.choice("standard view", "", list(VIEWS), lambda name: name or "choose…")
    if not name:
        return camera
    return view_camera(scene.mesh, name, settings.chosen_up or upright(scene), aspect)


def _move(settings: Settings, camera: Camera) -> None:
    if camera != settings.camera:
        with settings.reporting():
            settings.move_camera(camera)
            settings.error = ""


def _planes(settings: Settings, camera: Camera, aspect: float) -> Camera:
    mesh = settings.posed_scene().mesh
    for (name, explanation), now in zip(
        _PLANES.items(), clip_planes(settings.camera, mesh, aspect)
    ):
        with widgets.row(f"{name.capitalize()} plane", explanation), settings.reporting():
            camera = _plane(mesh, camera, name, now / mesh.scale)
    return camera


def _plane(mesh: Mesh, camera: Camera, name: str, now: float) -> Camera:
    automatic = widgets.checkbox(f"{name}.auto", getattr(camera, name) is None, "auto")
    widgets.same_line()
    pace = mesh.scene_radius if camera.orthographic else now
    edited = numbers.field(name, now, 0.01 * pace)
    if automatic and edited == now:
        return replace(camera, **{name: None})  # type: ignore[arg-type]
    if edited <= 0 and not camera.orthographic:  # a quick drag overshoots
        edited = max(now / 4, 1e-9 * mesh.scene_radius)
    return replace(camera, **{name: edited})  # type: ignore[arg-type]
