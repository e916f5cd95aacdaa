"""Draw what a step-through shows over its frame: the step's marks and its summary."""

import numpy as np
from PIL import Image, ImageDraw

from viewer.export.lettering import font, line_height, shortened, wrapped, write
from viewer.pipeline.explanation import Mark
from viewer.pipeline.view import View, clip_points, screen_points

# Each role's colour and width, in the order of drawing.
_PENS = {
    "context": ((176, 182, 196), 1),
    "other": ((86, 200, 255), 2),
    "current": ((255, 255, 255), 2),
}
_OUTLINE = (10, 10, 14)
_SMALLEST_FONT = 13


def draw_marks(image: Image.Image, marks: list[Mark], view: View) -> None:
    pen, unit = ImageDraw.Draw(image), max(1, round(min(image.size) / 600))
    for role, (color, width) in _PENS.items():
        lines = [s for m in marks if m.role == role for s in on_screen(m.segments, view).tolist()]
        # A dark outline keeps a light line visible on a light surface.
        strokes = [(_OUTLINE, (width + 2) * unit)] * (role != "context") + [(color, width * unit)]
        for ink, stroke in strokes:
            for (x0, y0), (x1, y1) in lines:
                if abs(x1 - x0) + abs(y1 - y0) < 1:
                    radius = stroke / 2 + (unit if role != "context" else 0)
                    pen.ellipse((x0 - radius, y0 - radius, x0 + radius, y0 + radius), ink)
                else:
                    pen.line((round(x0), round(y0), round(x1), round(y1)), ink, stroke)


def draw_caption(image: Image.Image, title: str, summary: str, progress: float) -> None:
    """A see-through band along the bottom. A small picture gets fewer lines, or only the bar."""
    width, height = image.size
    size = max(_SMALLEST_FONT, min(width / 44, height / 33))
    face, bold, margin = font(size), font(size, bold=True), round(size / 2)
    bar = max(2, round(size / 5))
    # The band's height follows from the picture's alone, so that it does not jump between frames.
    count = min(3, int(0.25 * height - margin) // line_height(face))
    pen = ImageDraw.Draw(image, "RGBA")
    if count > 0:
        top, room = height - bar - count * line_height(face) - margin, width - 2 * margin
        pen.rectangle((0, top, width, height), (*_OUTLINE, 170))
        lines = [(shortened(title, bold, room), bold)]
        lines += [(line, face) for line in wrapped(summary, face, room, count - 1)]
        for number, (text, style) in enumerate(lines):
            y = top + margin * 0.7 + number * line_height(face)
            write(image, margin, y, text, (255, 255, 255), style)
    if height > 8 * bar:
        pen.rectangle((0, height - bar, round(progress * width), height), _PENS["other"][0])


def on_screen(segments: np.ndarray, view: View) -> np.ndarray:
    """The parts of a mark's segments that lie in the picture, as (n, 2, 2) screen coordinates."""
    segments = np.asarray(segments, float)
    if segments.size == 0:
        return np.zeros((0, 2, 2))
    if segments.shape[-1] == 3:
        clip = clip_points(view, segments)
        segments = screen_points(view, _inside(clip, clip[..., 2]))[..., :2]
    for axis, side in enumerate((view.width, view.height)):
        segments = _inside(segments, segments[..., axis] + 1)
        segments = _inside(segments, side - segments[..., axis])
    return segments


def _inside(segments: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """Cut off what lies beyond a plane, given each end's signed distance from it."""
    kept = (distances >= 0).any(axis=1) & np.isfinite(segments).all(axis=(1, 2))
    segments, distances = segments[kept], distances[kept]
    share = np.zeros_like(distances)
    np.divide(distances, distances - distances[:, ::-1], out=share, where=distances < 0)
    return segments + share[..., None] * (segments[:, ::-1] - segments)
