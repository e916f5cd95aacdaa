"""The range of the raw depth view.

It is kept as two distances in scene units, since the panes may store one distance differently.
"""

import math
from collections.abc import Iterable
from functools import lru_cache

from viewer.analysis.comparison import Picture
from viewer.analysis.precision import (
    buffer_state,
    depth_step,
    distance_of,
    has_clip_control,
    window_depth,
)
from viewer.pipeline.depth import depth_format, quantised
from viewer.pipeline.frame import Frame
from viewer.pipeline.request import Request

Span = tuple[float, float]  # the distances that are black and white

NEAR_TO_FAR: Span = (-math.inf, math.inf)
_FEWEST_STEPS = 16  # or the rounding of a flat wall would span black to white


def fitted_span(pictures: Iterable[Picture]) -> Span:
    """From the nearest depth that any of the pictures has stored to the farthest."""
    ends: list[float] = []
    for request, frame in pictures:
        view, state = request.view, buffer_state(request)
        cleared = float(quantised(depth_format(state.depth_bits), state.clear_depth))
        if extremes := _extremes(frame, cleared):
            front, back = sorted(distance_of(view, state, extremes).tolist())
            step = float(depth_step(view, state, front, has_clip_control(request)))
            back = max(back, front + _FEWEST_STEPS * step)
            ends += [end / request.scene.mesh.scale for end in (front, back)]
    return (min(ends), max(ends)) if ends else NEAR_TO_FAR


def within_planes(request: Request, span: Span) -> Span:
    """The part of the span that lies between the planes, or else all that does."""
    scale = request.scene.mesh.scale
    near, far = request.view.near / scale, request.view.far / scale
    front, back = max(span[0], near), min(span[1], far)
    return (front, back) if front < back else (near, far)


def black_and_white(request: Request, span: Span) -> tuple[float, float]:
    """The stored depths at the span's ends."""
    ahead = [end * request.scene.mesh.scale for end in within_planes(request, span)]
    black, white = window_depth(request.view, buffer_state(request), ahead).clip(0, 1).tolist()
    return (black, white) if black != white else (0.0, 1.0)


@lru_cache(maxsize=2)
def _extremes(frame: Frame, cleared: float) -> tuple[float, float] | None:
    written = frame.depth[frame.depth != cleared]
    return (float(written.min()), float(written.max())) if len(written) else None
