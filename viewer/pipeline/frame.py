"""A finished or partly drawn picture."""

import io
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from viewer.pipeline.explanation import Explanation


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """The arrays have the top row first. The first five fields are public."""

    color: np.ndarray  # (h, w, 4) uint8
    depth: np.ndarray  # (h, w) float32 window depth
    face: np.ndarray  # (h, w) int32: the source polygon at each pixel's centre, or -1
    counters: Mapping[str, int]
    steps: int
    seconds: float = 0.0  # to draw it, apart from building what is kept between frames
    build_seconds: float = 0.0  # that building, whenever it was done
    heat: np.ndarray | None = None
    explanation: Explanation | None = None

    def __repr__(self) -> str:
        height, width = self.face.shape
        return f"<Frame {width}x{height}, {self.steps:,} steps>"

    def _repr_png_(self) -> bytes:
        """Notebooks call this to show the picture."""
        from PIL import Image

        stream = io.BytesIO()
        Image.fromarray(self.color).save(stream, "PNG")
        return stream.getvalue()
