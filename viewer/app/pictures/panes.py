"""The pictures to the right of the panel, and what is drawn over them."""

from functools import lru_cache

import numpy as np

from viewer.analysis.comparison import Picture
from viewer.analysis.depth_greys import (
    NEAR_TO_FAR,
    Span,
    black_and_white,
    fitted_span,
    within_planes,
)
from viewer.analysis.difference import WRONG, Difference
from viewer.analysis.verdict.judge import Judgement
from viewer.app.gui import theme, widgets
from viewer.app.layout import Layout, Rect
from viewer.app.pictures import observer_pane, overlays, views
from viewer.app.pictures.compositor import Compositor
from viewer.app.scheduler import Scheduler
from viewer.app.settings import LEFT, PICKING_PAGES, RIGHT
from viewer.app.worker import CANCELLED
from viewer.pipeline.frame import Frame
from viewer.pipeline.view import View
from viewer.text import depth_text, number_text


def draw(compositor: Compositor, scheduler: Scheduler, layout: Layout) -> None:
    settings = scheduler.settings
    left, right = layout.panes
    if settings.layout == "observer":
        observer_pane.draw(compositor, scheduler, left)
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
    _draw_legend(compositor, scheduler, layout)
    if settings.page == "findings" and settings.finding:
        (side, *_), cause = settings.finding
        if _marked(scheduler, side):
            overlays.draw_key(layout.panes[side], {cause: views.DIFFERENCE_KEY["another polygon"]})


def _draw_pane(
    compositor: Compositor, scheduler: Scheduler, side: int, rect: Rect, window: Rect
) -> None:
    settings, pane = scheduler.settings, scheduler.pane_on(side)
    picture = scheduler.picture_on(side)
    stepping = pane is scheduler.stepped
    shows_picked = settings.page in PICKING_PAGES or (
        settings.layout == "observer" and not stepping
    )
    with compositor.within(window):
        if picture and not stepping and (marked := _marked(scheduler, side)):
            views.show_difference(compositor, rect, *marked)
        elif picture:
            greys = grey_span(scheduler) if settings.view == "depth" else NEAR_TO_FAR
            views.show(compositor, rect, picture, settings.view, _most_work(scheduler), greys)
        if picture and stepping and (explanation := picture.frame.explanation):
            overlays.draw_marks(compositor, rect, picture.request.view, explanation.marks)
        if picture and shows_picked and (pixel := settings.pixel(picture.request.size)):
            _draw_crosshair(compositor, rect, picture.request.view, pixel)

    failure = pane.worker.failure or scheduler.panes[side].worker.failure
    outdated = picture and not pane.recent
    if pane.worker.failure or (outdated and pane.worker.age > 0.1) or pane.worker.age > 1:
        widgets.fill(window, theme.SHADE, behind=True)
    elif picture and side == LEFT and settings.layout == "side" and scheduler.stepping:
        overlays.Labels(rect).add_polygons(picture, numbered=True)
    if pane.worker.failure or not picture:
        words = CANCELLED if failure == CANCELLED else "No picture: see the panel."
        overlays.centred(window, words if failure else "Drawing…")


def _marked(scheduler: Scheduler, side: int) -> tuple[Frame, Difference] | None:
    """The pixels of the chosen finding, or of the Difference view, and their frame."""
    settings, verdict = scheduler.settings, scheduler.standing_verdict
    if settings.page == "findings" and settings.finding and side in settings.finding[0] and verdict:
        judgement, cause = verdict.judgements[side], settings.finding[1]
        if judgement and cause in judgement.counts:
            return verdict.pictures[side].frame, _pixels_of(judgement, cause)
    pictures, difference = scheduler.latest_difference or ((), None)
    if settings.view == "difference" and pictures and difference:
        return pictures[side].frame, difference
    return None


@lru_cache(maxsize=2)
def _pixels_of(judgement: Judgement, cause: str) -> Difference:
    return Difference(judgement.pixels(cause) * np.uint8(WRONG))


def _draw_crosshair(compositor: Compositor, rect: Rect, view: View, pixel: tuple[int, int]) -> None:
    directions = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])[:, None]
    arms = directions * np.array([widgets.scaled(5), widgets.scaled(16)])[:, None]
    centre = overlays.on_window(rect, view, np.array(pixel))
    compositor.lines(centre + arms, theme.MARKS["current"], widgets.scaled(2), halo=True)


def _draw_divider(right_part: Rect) -> None:
    x, y, _, height = right_part
    thin, grip = widgets.scaled(1), widgets.scaled(6)
    widgets.fill(Rect(x - thin, y, 2 * thin, height), theme.TEXT, behind=True)
    handle = Rect(x - grip, y + height // 2 - 4 * grip, 2 * grip, 8 * grip)
    widgets.fill(handle, theme.TEXT, behind=True)


def _draw_legend(compositor: Compositor, scheduler: Scheduler, layout: Layout) -> None:
    view, picture, rect = (
        scheduler.settings.view,
        scheduler.panes[RIGHT].picture,
        layout.panes[RIGHT],
    )
    if picture is None:
        return
    if view == "difference" and not scheduler.stepping:
        overlays.draw_key(rect, views.DIFFERENCE_KEY)
    elif view == "depth":
        _draw_depth_keys(scheduler, layout)
    elif view == "linear":
        front, back = np.divide(views.linear_range(picture), picture.request.scene.mesh.scale)
        overlays.draw_key(
            rect, {f"{front:.4g} ahead": (0, 0, 0, 1), f"{back:.4g} ahead ": (1, 1, 1, 1)}
        )
    elif view == "work":
        margin, most = widgets.scaled(8), _most_work(scheduler)
        bar = Rect(rect.x + margin, rect.y + margin, widgets.scaled(110), widgets.scaled(16))
        views.show_heat_scale(compositor, bar)
        with widgets.font("small"):
            words = f"0 to {most:,} a pixel"
            widgets.write(bar.right + margin, bar.y, words, behind=True)


def grey_span(scheduler: Scheduler) -> Span:
    """One range for both panes, so that a distance has the same grey in each."""
    pictures = (pane.recent for pane in scheduler.panes)
    return scheduler.settings.grey_span or fitted_span(filter(None, pictures))


def _draw_depth_keys(scheduler: Scheduler, layout: Layout) -> None:
    """Each pane has its own, as one may obey reversed Z and the other not."""
    for side in (LEFT, RIGHT) if scheduler.settings.layout == "side" else (RIGHT,):
        if picture := scheduler.panes[side].picture:
            span = within_planes(picture.request, grey_span(scheduler))
            black, white = (
                f"{depth_text(depth)} at {number_text(ahead, 4)}"
                for depth, ahead in zip(black_and_white(picture.request, span), span)
            )
            key = {black: (0, 0, 0, 1), f"{white} ahead": (1, 1, 1, 1)}
            overlays.draw_key(layout.panes[side], key)


def _most_work(scheduler: Scheduler) -> int:
    """One scale for both panes, so that their colours can be compared."""
    pictures: list[Picture] = [pane.picture for pane in scheduler.panes if pane.picture]
    return max((views.most_work(picture.frame) for picture in pictures), default=1)
