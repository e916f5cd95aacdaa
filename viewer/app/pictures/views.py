"""The ways to look at one frame: its colours, depths, polygon ids, work, or differences."""

from functools import lru_cache

import numpy as np

from viewer.analysis.comparison import Picture
from viewer.analysis.depth_greys import NEAR_TO_FAR, Span, black_and_white
from viewer.analysis.difference import COLOR, EDGE, KIND_COLORS, WRONG, Difference
from viewer.analysis.precision import buffer_state
from viewer.app.layout import Rect
from viewer.app.pictures.compositor import Compositor
from viewer.pipeline.frame import Frame
from viewer.pipeline.styles import plane_depths
from viewer.pipeline.view import centre_ahead

_SHADES = {kind: (r / 255, g / 255, b / 255, 1.0) for kind, (r, g, b) in KIND_COLORS.items()}
_KIND_UNIFORMS = {f"kind_colors[{kind}]": shade for kind, shade in _SHADES.items()}
DIFFERENCE_KEY = {
    "another polygon": _SHADES[WRONG],
    "colour only": _SHADES[COLOR],
    "edge or tie": _SHADES[EDGE],
}


def show(
    compositor: Compositor,
    rect: Rect,
    picture: Picture,
    view: str,
    most: int = 1,
    greys: Span = NEAR_TO_FAR,
) -> None:
    """`most` is the work that gets the brightest colour, and `greys` the raw depths' range."""
    frame = picture.frame
    if view == "depth":
        black, white = black_and_white(picture.request, greys)
        compositor.picture(
            rect, frame, lambda: frame.depth, "depth", {"black_at": black, "white_at": white}
        )
    elif view == "linear":
        compositor.picture(rect, frame, lambda: frame.depth, "linear", _linear(picture))
    elif view == "ids":
        compositor.picture(rect, frame, lambda: frame.face, "ids")
    elif view == "work" and (heat := frame.heat) is not None:
        compositor.picture(
            rect, frame, lambda: heat.clip(0, 2**24 - 1), "work", {"most": most or 1}
        )
    else:
        compositor.picture(rect, frame, lambda: frame.color)


def show_difference(
    compositor: Compositor, rect: Rect, frame: Frame, difference: Difference
) -> None:
    def pixels() -> np.ndarray:
        marked = frame.color.copy()
        marked[..., 3] = difference.kinds
        return marked

    compositor.picture(rect, _pair(frame, difference), pixels, "difference", _KIND_UNIFORMS)


def show_heat_scale(compositor: Compositor, rect: Rect) -> None:
    top = 2**20  # the shader's scale is logarithmic, so any top gives the same ramp
    ramp = (np.geomspace(1, 1 + top, 256) - 1).astype(np.int32)
    compositor.picture(rect, compositor, lambda: ramp[None], "work", {"most": top})


@lru_cache(maxsize=2)
def most_work(frame: Frame) -> int:
    return 0 if frame.heat is None else int(frame.heat.max())


@lru_cache(maxsize=2)
def middles_of_polygons(frame: Frame) -> dict[int, np.ndarray]:
    """For each polygon that shows, a pixel well inside it, where a label is not mistaken."""
    stride, middles = 4, {}
    sample = frame.face[::stride, ::stride]
    for face in np.unique(sample[sample >= 0]).tolist():
        core = np.pad(sample == face, 1)
        while (inner := _eroded(core)).any():
            core = inner
        pixels = stride * (np.argwhere(core)[:, ::-1] - 1)
        middles[face] = pixels[np.abs(pixels - pixels.mean(axis=0)).sum(axis=1).argmin()]
    return middles


def _eroded(mask: np.ndarray) -> np.ndarray:
    inner = mask.copy()
    inner[1:-1, 1:-1] &= mask[:-2, 1:-1] & mask[2:, 1:-1] & mask[1:-1, :-2] & mask[1:-1, 2:]
    return inner


def linear_range(picture: Picture) -> tuple[float, float]:
    """The distances, in mesh coordinates, at which the scene begins and ends."""
    view, radius = picture.request.view, picture.request.scene.mesh.radius
    to_centre = centre_ahead(view)
    front, back = max(to_centre - radius, view.near), min(to_centre + radius, view.far)
    return (front, back) if front < back else (view.near, view.far)


def _linear(picture: Picture) -> dict[str, float]:
    view = picture.request.view
    at_near, at_far = plane_depths(buffer_state(picture.request))
    black_at, white_at = linear_range(picture)
    return {
        "at_far": at_far,
        "to_near": (at_near - at_far) or 1.0,
        "near": view.near,
        "far": view.far,
        "perspective": float(view.perspective),
        "black_at": black_at,
        "white_at": white_at,
    }


@lru_cache(maxsize=2)
def _pair(frame: Frame, difference: Difference) -> object:
    """One object for the two, to own their texture."""
    return frame, difference
