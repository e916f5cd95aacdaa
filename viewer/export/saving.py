"""`save`: check a caller's arguments, and write what `hsr-viewer render` would."""

import os
from dataclasses import replace
from typing import Any

from viewer.analysis.batch import Batch
from viewer.errors import SceneError
from viewer.export.outlines import split_outlines
from viewer.export.output import Destination, check_output
from viewer.export.writing import Output, write
from viewer.limits import MAX_IMAGE_SIDE
from viewer.methods import registry
from viewer.rendering import DEFAULT_SIZE, make_request
from viewer.scene import values
from viewer.scene.camera import Camera
from viewer.scene.compose import with_setup
from viewer.scene.scene import Scene
from viewer.scene.state import State
from viewer.scene.values import Vector
from viewer.scene.viewing import DEFAULT_METHOD, as_saved, check_type, default_camera
from viewer.scene.views import upright, view_camera, view_names


def save(
    path: Destination,
    scene: Scene,
    camera: Camera | None = None,
    method: str | None = None,
    size: tuple[int, int] | None = None,
    state: State | None = None,
    steps: int | None = None,
    *,
    view: str | list[str] | tuple[str, ...] | None = None,
    up: Vector | None = None,
    time: float | None = None,
    page: tuple[float, float] | None = None,
    scale: str | float | None = None,
    pen: float | None = None,
    animate: str | None = None,
    frames: int | None = None,
    blackboard: bool = False,
    **options: Any,
) -> None:
    """Write a .png, .svg, .pdf, .gif or .npz file, as the name's suffix asks.

    The arguments up to `steps` are those of `render`. Each of the rest is the flag of that name
    of `hsr-viewer render`: `view="front,top"`, `page=(297, 210)`, `scale="1:2"`. Further keywords
    are the method's options, a filled figure's `edges`, and the blackboard's `pixels` and `theme`.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's name, not {type(path).__name__}")
    check_type("scene", scene, Scene)
    if time is not None:
        scene = with_setup(scene, replace(scene.setup, time=values.number("time", time)))
    views = () if view is None else view_names(view)
    if camera is not None and (views or up is not None):
        raise SceneError("view and up place the camera, so they do not go with one that is given")
    up = None if up is None else Camera((0, 0, 1), (0, 0, 0), up).up
    output = Output(path, views, up or upright(scene), page, scale, pen, animate, frames)
    if values.switch("blackboard", blackboard):
        return _save_slide(output, scene, camera, up, method, size, steps, options)

    output.check()
    size = _checked_size(DEFAULT_SIZE if size is None else size)
    chosen = registry.find((scene.setup.method or DEFAULT_METHOD) if method is None else method)
    options, outlines = split_outlines(output.suffix, chosen, options)
    camera = camera or _placed(scene, views, up, size[0] / size[1])
    request = make_request(scene, camera, chosen, size, state, steps, options)
    write(replace(output, outlines=outlines), request, Batch())


def _placed(
    scene: Scene, views: tuple[str, ...], up: Vector | None, aspect: float
) -> Camera | None:
    if views:
        return view_camera(as_saved(scene).mesh, views[0], up or upright(scene), aspect)
    if up is None:
        return None
    return replace(scene.setup.camera or default_camera(as_saved(scene), aspect, up), up=up)


def _checked_size(size: object) -> tuple[int, int]:
    sides = values.numbers("size", size, 2)
    width, height = (values.whole("size", side, 1, MAX_IMAGE_SIDE) for side in sides)
    return width, height


def _save_slide(
    output: Output,
    scene: Scene,
    camera: Camera | None,
    up: Vector | None,
    method: str | None,
    size: tuple[int, int] | None,
    steps: int | None,
    options: dict[str, Any],
) -> None:
    from viewer.blackboard.page import SLIDE_SIZE
    from viewer.blackboard.run import Run, usual_pixels
    from viewer.blackboard.themes import THEMES
    from viewer.export import blackboard
    from viewer.tracing import catalogue
    from viewer.tracing.problem import make_problem

    check_output(output.path, blackboard.SUFFIXES)
    for name in blackboard.NOT_FOR_SLIDES:
        if getattr(output, name) is not None:
            raise SceneError(f"{name} does not go with the blackboard")
    if len(output.views) > 1:
        raise SceneError(f"the blackboard has one view, not {len(output.views)}")
    output.check_suffix()
    size = _checked_size(SLIDE_SIZE if size is None else size)
    steps = None if steps is None else values.whole("steps", steps, 1, 2**62)
    theme = THEMES[values.choice("theme", options.pop("theme", "dark"), list(THEMES))]
    entry = catalogue.find((scene.setup.method or DEFAULT_METHOD) if method is None else method)
    pixels = options.pop("pixels", None)
    across, down = (1, 1) if pixels is None or not output.views else _checked_size(pixels)
    camera = camera or _placed(scene, output.views, up, across / down)
    pixels = usual_pixels(scene, entry) if pixels is None else pixels
    batch = Batch()
    run = Run(make_problem(scene, camera, entry.name, pixels, options), theme, batch.budget().check)
    blackboard.write_slide(output.path, run, steps, size, batch, output.frames)
