"""The pixel inspector: a magnifier for each pane, and every surface on the pixel's ray."""

from viewer.analysis.comparison import Picture
from viewer.analysis.history import Surface
from viewer.analysis.precision import buffer_state, has_depth_buffer, stored_text
from viewer.app.gui import text_layout, theme, widgets
from viewer.app.layout import Rect
from viewer.app.scheduler import Scheduler
from viewer.pipeline.request import Request
from viewer.scene.objects import NO_NAMES
from viewer.text import depth_text, number_text

_REACH = 5  # pixels to each side of the picked one
_MOST_SURFACES = 40
_FATE_COLORS = {"shown": theme.GOOD, "failed": theme.TEXT, "painted over": theme.WARNING}


def pixel_page(scheduler: Scheduler) -> None:
    inspection = scheduler.inspection.result
    if scheduler.settings.picked is None:
        widgets.text("Click either picture to see what lies behind that pixel.", theme.DIM)
        return
    if inspection is None:
        widgets.text("Waiting for both pictures…", theme.DIM)
        return
    x, y = inspection.pixel
    widgets.label(f"Pixel ({x}, {y}). The arrow keys move it.", theme.DIM)
    left, top = map(int, widgets.cursor())
    halves = Rect(left, top, int(widgets.free_width()), 0).halves(widgets.scaled(8))
    cell = min(halves[0].width, widgets.scaled(135)) // (2 * _REACH + 1)
    for half, picture in zip(halves, inspection.pictures):
        widgets.write(half.x, top, text_layout.shortened(picture.request.method.title, half.width))
        _magnifier(picture, x, y, Rect(half.x, top + widgets.scaled(21), cell, cell))
        with widgets.font("small"):
            below = top + cell * (2 * _REACH + 1) + widgets.scaled(23)
            widgets.write(half.x, below, held_text(picture, x, y), theme.DIM)
    widgets.skip(cell * (2 * _REACH + 1) + widgets.scaled(40))
    with widgets.scrolling("surfaces"):
        widgets.text(inspection.sentence, theme.MARKS["current"])
        titles = [picture.request.method.title for picture in inspection.pictures]
        a, b = inspection.histories
        requests = [picture.request for picture in inspection.pictures]
        if [(s.face, s.fate) for s in a] == [(s.face, s.fate) for s in b]:
            side = int(has_depth_buffer(inspection.pictures[1].request))
            _surfaces("In both panes", inspection.histories[side], requests[side])
        else:
            _surfaces(titles[1], b, requests[1])
            _surfaces(titles[0], a, requests[0])


def held_text(picture: Picture, x: int, y: int) -> str:
    """What the pane's own buffer ends up with, which for OpenGL is no replay."""
    if not has_depth_buffer(picture.request):
        return "no depth buffer"
    return f"stores {stored_text(buffer_state(picture.request), float(picture.frame.depth[y, x]))}"


def _magnifier(picture: Picture, x: int, y: int, first: Rect) -> None:
    color, cell = picture.frame.color, first.width
    for row in range(2 * _REACH + 1):
        for column in range(2 * _REACH + 1):
            at = (y + row - _REACH, x + column - _REACH)
            if 0 <= at[0] < color.shape[0] and 0 <= at[1] < color.shape[1]:
                box = Rect(first.x + column * cell, first.y + row * cell, cell, cell)
                widgets.fill(box, tuple(color[at] / 255))
    left, top = first.x + _REACH * cell, first.y + _REACH * cell
    line = widgets.scaled(1)
    for tint, out in (((0, 0, 0, 1), 3 * line), (theme.MARKS["current"], 2 * line), (None, 0)):
        box = Rect(left - out, top - out, cell + 2 * out, cell + 2 * out)
        widgets.fill(box, tint or tuple(color[y, x] / 255))


def _surfaces(title: str, surfaces: list[Surface], request: Request) -> None:
    state = buffer_state(request)
    # The driver's own arithmetic may end a step away, and only the winner's value can be read back.
    stored = "If exactly rounded" if request.method.name == "gl" else "As stored"
    widgets.gap()
    widgets.heading(f"{title}, nearest first")
    if not surfaces:
        widgets.text("The ray meets nothing.", theme.DIM)
    for surface in surfaces[:_MOST_SURFACES]:
        color = _FATE_COLORS.get(surface.fate, theme.DIM)
        widgets.text(f"Polygon {surface.face} {surface.why}.", color)
        depth = "" if surface.depth is None else f", depth {depth_text(surface.depth)}"
        owner = "" if surface.object in NO_NAMES else f"{surface.object}: "
        widgets.note(f"{owner}{surface.distance:.6g} ahead{depth}")
        if surface.depth is not None and surface.step is not None:
            form = "a float" if state.depth_bits == 32 else stored_text(state, surface.depth)
            widgets.note(f"{stored}: {form}. One step here is {number_text(surface.step)}.")
    if len(surfaces) > _MOST_SURFACES:
        widgets.note(f"… and {len(surfaces) - _MOST_SURFACES:,} more.")
