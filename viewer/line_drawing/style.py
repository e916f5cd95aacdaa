"""A line drawing's options, and how its lines look: colour, dashes and depth cueing."""

from dataclasses import replace

import numpy as np

from viewer.geometry.vectors import Vec
from viewer.jit.decorators import inline
from viewer.pipeline.inputs import Inputs
from viewer.pipeline.styles import style_records
from viewer.pipeline.view import centre_ahead
from viewer.scene.options import Option
from viewer.scene.state import State

EDGES = Option(
    "edges",
    "all",
    "Every polygon edge, or only silhouettes, borders, creases and intersections, or both.",
    ("all", "features", "all+features"),
    rebuilds=True,
)
CREASE_ANGLE = Option(
    "crease_angle",
    30.0,
    "Polygons that meet at more degrees than this make a crease.",
    (),
    (0, 180),
    rebuilds=True,
)
TANGENTS = Option(
    "tangents", False, "With features, also draw where a flat meets a fillet.", rebuilds=True
)
HIDDEN = Option(
    "hidden", "removed", "What becomes of the hidden parts.", ("removed", "dashed", "dimmed")
)
DEPTH_CUE = Option("depth_cue", False, "Fade lines with distance, where no fog does so already.")

HIDDEN_STRENGTH = {"removed": 0.0, "dashed": 0.65, "dimmed": 0.3}  # 1 is that of a visible line
DASH_PERIOD = 8  # pixels

_LUMA = np.array([0.299, 0.587, 0.114])
_LIGHTER_BY, _DARKER_BY = 0.5, 0.65  # than a dark and than a light background, at least
_CUE_END = 1.4  # radii beyond the scene's centre, so that the farthest lines do not quite vanish


def is_dark(background: Vec) -> bool:
    return bool(_LUMA @ background < 0.5)


def line_colors(colors: np.ndarray, background: Vec) -> np.ndarray:
    """Polygons' colours as (n, 3), lightened or darkened until a thin line stands out."""
    colors = colors[:, :3]
    luma, paper = np.einsum("ij,j->i", colors, _LUMA)[:, None], _LUMA @ background
    if is_dark(background):
        margin = max(1 - paper - _LIGHTER_BY, 1e-3)
        return np.asarray(1 - (1 - colors) * (margin / np.maximum(1 - luma, margin)))
    margin = max(paper - _DARKER_BY, 1e-3)
    return np.asarray(colors * (margin / np.maximum(luma, margin)))


@inline
def in_dash(pixel: int) -> bool:
    """Whether a flat line is drawn in this column, or a steep one in this row.

    Dashes belong to the picture and not to each line, or a curve of short lines would show none.
    """
    return pixel % DASH_PERIOD < DASH_PERIOD // 2


def cued(state: State, inputs: Inputs) -> State:
    """Depth cueing is linear fog in the background's colour."""
    if not inputs.options["depth_cue"] or state.fog != "none":
        return state
    mesh, view = inputs.scene.mesh, inputs.view
    end = max(centre_ahead(view), 0.0) + _CUE_END * mesh.radius
    return replace(state, fog="linear", fog_start=None, fog_end=end / mesh.scale, fog_color=None)


def cued_styles(inputs: Inputs) -> np.ndarray:
    states = [cued(state, inputs) for state in inputs.states]
    return style_records(states, inputs.scene.mesh, inputs.view)
