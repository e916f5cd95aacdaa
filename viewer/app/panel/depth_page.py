"""The Depth page: how the buffer's values are spread over distance, and what decides that."""

from dataclasses import replace

from viewer.analysis.history import Surface
from viewer.analysis.precision import (
    as_given,
    buffer_state,
    has_clip_control,
    has_depth_buffer,
    stored_text,
)
from viewer.analysis.staircase import Staircase
from viewer.app.gui import theme, widgets
from viewer.app.panel import state_controls
from viewer.app.panel.camera_controls import plane_controls
from viewer.app.panel.depth_plot import Dot, depth_plot
from viewer.app.scheduler import Scheduler
from viewer.app.settings import LEFT, RIGHT, Settings
from viewer.hardware import context
from viewer.pipeline.request import Request
from viewer.scene.camera import distance
from viewer.scene.objects import NO_NAMES
from viewer.scene.state import REVERSED_Z
from viewer.text import number_text

_MOST_SURFACES = 8


def depth_page(scheduler: Scheduler, size: tuple[int, int]) -> None:
    settings = scheduler.settings
    plane_controls(settings, size[0] / size[1])
    state_controls.controls(settings, ("depth_bits",))
    _projection_buttons(settings)
    state_controls.driver_note(settings)
    widgets.gap()
    requests = {side: settings.request(side, size) for side in (RIGHT, LEFT)}
    sides = [side for side, request in requests.items() if has_depth_buffer(request)]
    if not sides:
        widgets.text("Neither pane's method has a depth buffer. Choose OpenGL for one.", theme.DIM)
        return
    side = next((side for side in sides if _is_unlike_asked(requests[side])), sides[0])
    request = requests[side]
    stairs = Staircase(
        request.view, buffer_state(request), request.scene.mesh.scale, has_clip_control(request)
    )
    near, far = stairs.planes
    surfaces, is_current = _picked_surfaces(scheduler, side, request)
    within = [surface for surface in surfaces if near <= surface.distance <= far]
    dots = [_dot(stairs, surface, is_current) for surface in within]
    distances = [dot.distance for dot in dots] or [min(max(distance(settings.camera), near), far)]

    whose = request.method.title
    if request.method.name == "gl":
        whose += f", {context.depth_buffer(request.state.depth_bits)}"
    widgets.note(f"Stored depth from near to far: {whose}", theme.TEXT)
    depth_plot("whole plot", stairs, stairs.planes, dots, widgets.scaled(96))
    step = stairs.step(distances[0])
    if step < far - near:
        widgets.note(
            f"Close up: one step is {number_text(step)} at {number_text(distances[0], 4)} ahead",
            theme.TEXT,
        )
        depth_plot("close-up", stairs, stairs.close_up(distances), dots, widgets.scaled(130))
    if settings.picked is None:
        widgets.note("Click either picture to put that pixel's surfaces on the plots.")
    else:
        widgets.note(_gap_sentence(stairs, dots), theme.MARKS["current"])
        _list(stairs, surfaces, dict(zip(within, dots)))


def _is_unlike_asked(request: Request) -> bool:
    """Such a buffer is the one to plot, as the controls do not tell what it is like."""
    lacks_precision = request.state.reversed_z and not has_clip_control(request)
    return lacks_precision or as_given(request) is not request


def _gap_sentence(stairs: Staircase, dots: list[Dot]) -> str:
    if len(dots) < 2:
        return f"This pixel has {'one' if dots else 'no'} surface between the planes."
    front, back = dots[:2]
    gap = back.distance - front.distance
    steps = number_text(gap / stairs.step(front.distance), 2)
    outcome = "both store the same" if front.depth == back.depth else "they store different values"
    return f"The nearest two are {number_text(gap)} apart, or {steps} steps: {outcome}."


def _projection_buttons(settings: Settings) -> None:
    state = settings.state
    is_set = all(getattr(state, name) == value for name, value in REVERSED_Z.items())
    now = "Reversed Z" if is_set else None if state.reversed_z else "Usual Z"
    chosen = widgets.buttons(("Usual Z", "Reversed Z"), now)
    widgets.hint("Reverse the projection, with float depth, GL_GREATER and a clear value of 0.")
    if chosen == "Reversed Z":
        if not state.reversed_z:
            settings.before_reversed_z = state
        # A reversed glDepthRange would undo it.
        low, high = sorted(state.depth_range)
        settings.state = replace(state, **REVERSED_Z, depth_range=(low, high))
    elif chosen and state.reversed_z:
        before = vars(settings.before_reversed_z)
        settings.state = replace(
            state, **{name: before[name] for name in (*REVERSED_Z, "depth_range")}
        )


def _picked_surfaces(
    scheduler: Scheduler, side: int, request: Request
) -> tuple[list[Surface], bool]:
    """They may be of a moment ago: then their distances still hold, but not their depths."""
    inspection = scheduler.inspection.result
    if inspection is None or scheduler.settings.picked is None:
        return [], False
    drawn = inspection.pictures[side].request
    is_current = (drawn.camera, drawn.state) == (request.camera, request.state)
    return inspection.histories[side][:_MOST_SURFACES], is_current


def _dot(stairs: Staircase, surface: Surface, is_current: bool) -> Dot:
    depth = surface.depth if is_current else None
    if depth is None or surface.fate in ("culled", "not covered"):  # it made no fragment
        depth = float(stairs.stored(surface.distance))
    color = theme.GOOD if surface.fate == "shown" else theme.WARNING
    return Dot(str(surface.face), surface.distance, depth, color)


def _list(stairs: Staircase, surfaces: list[Surface], dots: dict[Surface, Dot]) -> None:
    for surface in surfaces:
        dot = dots.get(surface)
        stored = f", {stored_text(stairs.state, dot.depth)}" if dot else ""
        owner = "" if surface.object in NO_NAMES else f" ({surface.object})"
        words = f"Polygon {surface.face}{owner}: {surface.fate}{stored}"
        widgets.note(words, dot.color if dot else theme.DIM)
