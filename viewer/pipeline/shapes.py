"""A picture as polygons instead of pixels, for vector figures."""

from typing import NamedTuple

import numpy as np

from viewer.pipeline.screen import Screen


class Shapes(NamedTuple):
    """Painting these in order gives the picture. Shape k is `points[starts[k]:starts[k + 1]]`."""

    points: np.ndarray  # (n, 2) screen coordinates, not snapped
    starts: np.ndarray
    triangles: np.ndarray  # the screen triangle that each shape is part of
    screen: Screen
    disjoint: bool  # whether no two overlap, so that their order does not matter
