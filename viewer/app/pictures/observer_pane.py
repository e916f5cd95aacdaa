"""The observer's picture: the scene, and the right pane's camera, seen from outside."""

from functools import lru_cache

import numpy as np

from viewer.analysis import observer
from viewer.analysis.comparison import Picture
from viewer.app.gui import theme, widgets
from viewer.app.layout import Rect
from viewer.app.pictures import overlays, views
from viewer.app.pictures.compositor import Compositor
from viewer.app.scheduler import Scheduler
from viewer.app.settings import RIGHT
from viewer.geometry.sections import ring_segments
from viewer.pipeline.explanation import Mark, on_screen
from viewer.pipeline.view import View, from_screen
from viewer.scene.values import Vector

# Unlike any of a step's marks.
_EYE: theme.Color = theme.TEXT
_NEAR: theme.Color = (0.55, 0.95, 0.65, 1.0)
_FAR: theme.Color = (0.85, 0.65, 1.0, 1.0)
_SIDES: theme.Color = (0.93, 0.94, 0.96, 0.35)
_STRETCHES = 200  # of one line


def draw(compositor: Compositor, scheduler: Scheduler, rect: Rect) -> None:
    seen, watched = scheduler.observer.result, scheduler.pane_on(RIGHT).picture
    if not (seen and watched):
        overlays.centred(rect, "Drawing…")
        return
    first, second = watched.request.view, observer.unclipped(seen.request.view)
    marks = []
    if structure := scheduler.structure.result:
        marks.append(Mark("context", structure.segments))
    if explanation := watched.frame.explanation:
        marks += [_in_space(mark, first) for mark in explanation.marks]
    elif pixel := scheduler.settings.pixel(watched.request.size):
        marks.append(Mark("current", observer.ray_segment(first, *pixel)))
    labels = overlays.Labels(rect)
    with compositor.within(rect):
        views.show(compositor, rect, seen, "color")
        camera_labels = _draw_camera(compositor, rect, first, seen)
        overlays.draw_marks(compositor, rect, second, marks)
    labels.keep_clear(_draw_key(compositor, rect, seen.request.state.background))
    for label in camera_labels:
        labels.add(*label)
    labels.add_polygons(seen, numbered=scheduler.stepping)


def _in_space(mark: Mark, view: View) -> Mark:
    """Lay a mark of the picture on the near plane."""
    if mark.segments.shape[-1] == 3:
        return mark
    x, y = np.moveaxis(mark.segments, -1, 0)
    return Mark(mark.role, np.stack(np.broadcast_arrays(*from_screen(view, (x, y, 0.0))), axis=-1))


def _draw_camera(
    compositor: Compositor, rect: Rect, first: View, seen: Picture
) -> list[tuple[str, np.ndarray, theme.Color]]:
    """Draw `first` over the picture. Returns labels, even for parts that are out of view."""
    second = observer.unclipped(seen.request.view)

    def placed(segments: np.ndarray) -> np.ndarray:
        return overlays.on_window(rect, second, on_screen(segments, second))

    compositor.lines(placed(observer.frustum_sides(first)), _SIDES, widgets.scaled(1), halo=False)
    labels, beneath = [], np.array((0, widgets.scaled(13)))
    for name, ring, color in (
        ("eye" if first.perspective else "eye plane", observer.eye_ring(first), _EYE),
        ("near", observer.plane_ring(first, 0.0), _NEAR),
        ("far", observer.plane_ring(first, 1.0), _FAR),
    ):
        sides = placed(ring_segments(ring))
        drawn = _beside_scene(sides, rect, seen.frame.face) if name == "far" else sides
        compositor.lines(drawn, color, widgets.scaled(2), halo=False)
        if len(sides):
            middles = sides.mean(axis=1)
            outermost = np.abs(middles[:, 1] - rect.y - rect.height / 2).argmax()
            labels.append((name, middles[outermost] + beneath, color))
        elif len(way := placed(np.array([[(0, 0, 0), ring.mean(axis=0)]]))):
            labels.append((f"to {name}", way[0, 1], color))
    return labels


def _beside_scene(segments: np.ndarray, rect: Rect, faces: np.ndarray) -> np.ndarray:
    """The stretches that cross no polygon, so that the lines seem to pass behind the scene."""
    points = np.linspace(segments[:, 0], segments[:, 1], _STRETCHES + 1, axis=1)
    stretches = np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 2)
    size = np.array(faces.shape[::-1])
    x, y = ((stretches.mean(axis=1) - rect[:2]) / rect.size * size).astype(int).clip(0, size - 1).T
    return np.asarray(stretches[faces[y, x] < 0])


def _draw_key(compositor: Compositor, rect: Rect, background: Vector) -> Rect:
    """Returns the part of the picture that it takes."""
    swatches = overlays.key_swatches(rect, observer.LEGEND)
    for fate, swatch in zip(observer.LEGEND.values(), swatches):
        sample = _sample(fate, swatch.width, background)
        compositor.picture(swatch, sample, sample.copy)
    return rect._replace(height=swatches[-1].bottom + widgets.scaled(5) - rect.y)


@lru_cache(maxsize=len(observer.LEGEND))
def _sample(fate: int, side: int, background: Vector) -> np.ndarray:
    white = np.full((side, side, 4), 255, np.uint8)
    return observer.with_fates(white, np.full((side, side), fate), background)
