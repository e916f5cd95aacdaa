"""The pictures to the right of the panel, and what is drawn over them."""

from collections.abc import Iterable, Mapping

import numpy as np

from viewer.analysis import observer
from viewer.analysis.comparison import Picture
from viewer.app.gui import text_layout, theme, widgets
from viewer.app.layout import Layout, Rect
from viewer.app.pictures import views
from viewer.app.pictures.compositor import Compositor
from viewer.app.scheduler import Scheduler
from viewer.app.settings import LEFT, RIGHT
from viewer.app.worker import CANCELLED
from viewer.pipeline.explanation import Mark, on_screen
from viewer.pipeline.view import View, from_screen

_FEW_POLYGONS = 40
_FEW_LINES = 400  # more than these are drawn thin, or they would cover the picture


def draw(compositor: Compositor, scheduler: Scheduler, layout: Layout) -> None:
    settings = scheduler.settings
    left, right = layout.panes
    if settings.layout == "observer":
        _draw_observer(compositor, scheduler, left)
    elif settings.layout == "wipe":
        divider = round(settings.wipe * left.width)
        _draw_pane(compositor, scheduler, LEFT, left, left._replace(width=divider))
    else:
        _draw_pane(compositor, scheduler, LEFT, left, left)
    window = right
    if settings.layout == "wipe":
        window = right._replace(x=right.x + divider, width=right.width - divider)
        _draw_divider(window)
    _draw_pane(compositor, scheduler, RIGHT, right, window)
    _draw_legend(compositor, scheduler, right)


def _draw_pane(
    compositor: Compositor, scheduler: Scheduler, side: int, rect: Rect, window: Rect
) -> None:
    settings, pane = scheduler.settings, scheduler.pane_on(side)
    picture, verdict = scheduler.picture_on(side), scheduler.verdict.result
    stepping = pane is scheduler.stepped
    with compositor.within(window):
        if settings.view == "difference" and not stepping and verdict and verdict.difference:
            views.show_difference(
                compositor, rect, verdict.pictures[side].frame, verdict.difference
            )
        elif picture:
            views.show(compositor, rect, picture, settings.view, _most_work(scheduler))
        if picture and stepping and (explanation := picture.frame.explanation):
            _draw_marks(compositor, rect, picture.request.view, explanation.marks)
        if picture and settings.page == "pixel" and (pixel := settings.pixel(picture.request.size)):
            _draw_crosshair(compositor, rect, picture.request.view, pixel)

    failure = pane.worker.failure or scheduler.panes[side].worker.failure
    outdated = picture and not pane.recent
    if pane.worker.failure or (outdated and pane.worker.age > 0.1) or pane.worker.age > 1:
        widgets.fill(window, theme.SHADE, behind=True)
    elif picture and side == LEFT and settings.layout == "side" and scheduler.stepping:
        _number_polygons(rect, picture)
    if pane.worker.failure or not picture:
        words = CANCELLED if failure == CANCELLED else "No picture: see the panel."
        _centred(window, words if failure else "Drawing…")


def _number_polygons(rect: Rect, picture: Picture) -> None:
    """Steps speak of polygons by number, so in a small scene show which is which."""
    if picture.request.scene.face_count > _FEW_POLYGONS:
        return
    for face, pixel in views.middles_of_polygons(picture.frame).items():
        x, y = _on_window(rect, picture.request.view, pixel)
        width, height = text_layout.text_size(f" {face} ")
        box = Rect(int(x - width / 2), int(y - height / 2), int(width), int(height))
        widgets.fill(box, theme.SHADE, behind=True)
        widgets.write(box.x, box.y, f" {face} ", behind=True)


def _draw_observer(compositor: Compositor, scheduler: Scheduler, rect: Rect) -> None:
    seen, watched = scheduler.observer.result, scheduler.pane_on(RIGHT).picture
    if not (seen and watched):
        _centred(rect, "Drawing…")
        return
    first = watched.request.view
    marks = [Mark("other", observer.frustum_segments(first))]
    if structure := scheduler.structure.result:
        marks.append(Mark("context", structure.segments))
    if pixel := scheduler.settings.pixel(watched.request.size):
        marks.append(Mark("current", observer.ray_segment(first, *pixel)))
    if explanation := watched.frame.explanation:
        marks += [_in_space(mark, first) for mark in explanation.marks]
    with compositor.within(rect):
        views.show(compositor, rect, seen, "color")
        _draw_marks(compositor, rect, observer.unclipped(seen.request.view), marks)
    _draw_key(rect, {name: (*color, 1.0) for name, color in observer.LEGEND.items()})


def _in_space(mark: Mark, view: View) -> Mark:
    """Lay a mark of the picture on the near plane."""
    if mark.segments.shape[-1] == 3:
        return mark
    x, y = np.moveaxis(mark.segments, -1, 0)
    return Mark(mark.role, np.stack(np.broadcast_arrays(*from_screen(view, (x, y, 0.0))), axis=-1))


def _draw_marks(compositor: Compositor, rect: Rect, view: View, marks: Iterable[Mark]) -> None:
    for role, segments in sorted(marks, key=lambda mark: list(theme.MARKS).index(mark.role)):
        thin = role == "context" or len(segments) > _FEW_LINES
        flat = on_screen(segments, view)
        width = widgets.scaled(1 if thin else 2)
        compositor.lines(_on_window(rect, view, flat), theme.MARKS[role], width, halo=not thin)


def _on_window(rect: Rect, view: View, points: np.ndarray) -> np.ndarray:
    return (points + 0.5) * np.divide(rect.size, (view.width, view.height)) + (rect.x, rect.y)


def _draw_crosshair(compositor: Compositor, rect: Rect, view: View, pixel: tuple[int, int]) -> None:
    directions = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])[:, None]
    arms = directions * np.array([widgets.scaled(5), widgets.scaled(16)])[:, None]
    centre = _on_window(rect, view, np.array(pixel))
    compositor.lines(centre + arms, theme.MARKS["current"], widgets.scaled(2), halo=True)


def _draw_divider(right_part: Rect) -> None:
    x, y, _, height = right_part
    thin, grip = widgets.scaled(1), widgets.scaled(6)
    widgets.fill(Rect(x - thin, y, 2 * thin, height), theme.TEXT, behind=True)
    handle = Rect(x - grip, y + height // 2 - 4 * grip, 2 * grip, 8 * grip)
    widgets.fill(handle, theme.TEXT, behind=True)


def _draw_legend(compositor: Compositor, scheduler: Scheduler, rect: Rect) -> None:
    view, picture = scheduler.settings.view, scheduler.panes[RIGHT].picture
    if picture is None:
        return
    if view == "difference" and not scheduler.stepping:
        _draw_key(rect, views.DIFFERENCE_KEY)
    elif view == "depth":
        _draw_key(rect, {"depth 0": (0, 0, 0, 1), "depth 1": (1, 1, 1, 1)})
    elif view == "linear":
        front, back = np.divide(views.linear_range(picture), picture.request.scene.mesh.scale)
        _draw_key(rect, {f"{front:.4g} ahead": (0, 0, 0, 1), f"{back:.4g} ahead ": (1, 1, 1, 1)})
    elif view == "work":
        margin, most = widgets.scaled(8), _most_work(scheduler)
        bar = Rect(rect.x + margin, rect.y + margin, widgets.scaled(110), widgets.scaled(16))
        views.show_heat_scale(compositor, bar)
        with widgets.font("small"):
            words = f"0 to {most:,} a pixel"
            widgets.write(bar.right + margin, bar.y, words, behind=True)


def _draw_key(rect: Rect, colors: Mapping[str, theme.Color]) -> None:
    margin, square = widgets.scaled(6), widgets.scaled(13)
    x, y, height = rect.x, rect.y, square + 2 * margin
    with widgets.font("small"):
        for name, color in colors.items():
            width = int(text_layout.text_size(name)[0]) + square + 3 * margin
            if x + width > rect.right:
                x, y = rect.x, y + height
            widgets.fill(Rect(x, y, width, height), theme.FIELD, behind=True)
            widgets.fill(Rect(x + margin, y + margin, square, square), color, behind=True)
            widgets.write(x + square + 2 * margin, y + margin - 1, name, behind=True)
            x += width


def _most_work(scheduler: Scheduler) -> int:
    """One scale for both panes, so that their colours can be compared."""
    pictures: list[Picture] = [pane.picture for pane in scheduler.panes if pane.picture]
    return max((views.most_work(picture.frame) for picture in pictures), default=1)


def _centred(rect: Rect, words: str) -> None:
    width, height = text_layout.text_size(words)
    x, y = rect.x + (rect.width - width) / 2, rect.y + (rect.height - height) / 2
    widgets.write(x, y, words, theme.DIM, behind=True)
