"""What is drawn over a picture: marks, labels and keys."""

from collections.abc import Iterable, Mapping

import numpy as np

from viewer.analysis.comparison import Picture
from viewer.analysis.observer import polygon_names
from viewer.app.gui import text_layout, theme, widgets
from viewer.app.layout import Rect
from viewer.app.pictures import views
from viewer.app.pictures.compositor import Compositor
from viewer.pipeline.explanation import Mark, on_screen
from viewer.pipeline.view import View

_FEW_POLYGONS = 40
_FEW_LINES = 400  # more than these are drawn thin, or they would cover the picture
_LONGEST_LABEL = 170


def on_window(rect: Rect, view: View, points: np.ndarray) -> np.ndarray:
    return (points + 0.5) * np.divide(rect.size, (view.width, view.height)) + (rect.x, rect.y)


def draw_marks(compositor: Compositor, rect: Rect, view: View, marks: Iterable[Mark]) -> None:
    for role, segments in sorted(marks, key=lambda mark: list(theme.MARKS).index(mark.role)):
        thin = role == "context" or len(segments) > _FEW_LINES
        flat = on_screen(segments, view)
        width = widgets.scaled(1 if thin else 2)
        compositor.lines(on_window(rect, view, flat), theme.MARKS[role], width, halo=not thin)


class Labels:
    """Words on one picture. Each stays within it, and steps aside for those before it."""

    def __init__(self, rect: Rect) -> None:
        self._rect = rect
        self._taken: list[Rect] = []

    def keep_clear(self, box: Rect) -> None:
        self._taken.append(box)

    def add(self, words: str, point: np.ndarray, color: theme.Color = theme.TEXT) -> None:
        rect, (x, y), padding = self._rect, point, widgets.scaled(3)
        with widgets.font("small"):
            words = text_layout.shortened(words, widgets.scaled(_LONGEST_LABEL))
            width, height = map(int, text_layout.text_size(words))
            width += 2 * padding
            left = max(min(int(x - width / 2), rect.right - width), rect.x)
            for rows in (0, 1, -1, 2, -2):
                top = max(min(int(y + (rows - 0.5) * height), rect.bottom - height), rect.y)
                box = Rect(left, top, width, height)
                if not any(_overlap(box, other) for other in self._taken):
                    self._taken.append(box)
                    widgets.fill(box, theme.SHADE, behind=True)
                    widgets.write(left + padding, top, words, color, behind=True)
                    widgets.places[f"label/{words}"] = box
                    return

    def add_polygons(self, picture: Picture, numbered: bool) -> None:
        """Show which is which in a small scene. Steps speak of polygons by number."""
        scene = picture.request.scene
        if scene.face_count > _FEW_POLYGONS:
            return
        names = polygon_names(scene)
        for face, pixel in views.middles_of_polygons(picture.frame).items():
            words = str(face)
            if face in names:
                words = f"{face}: {names[face]}" if numbered else names[face]
            self.add(words, on_window(self._rect, picture.request.view, pixel))


def _overlap(a: Rect, b: Rect) -> bool:
    return a.x < b.right and b.x < a.right and a.y < b.bottom and b.y < a.bottom


def draw_key(rect: Rect, colors: Mapping[str, theme.Color]) -> None:
    for color, swatch in zip(colors.values(), key_swatches(rect, colors)):
        widgets.fill(swatch, color, behind=True)


def key_swatches(rect: Rect, names: Iterable[str]) -> list[Rect]:
    """Write a key's names along the top of a picture, and leave a square open before each."""
    margin, square = widgets.scaled(5), widgets.scaled(16)
    x, y, height, swatches = rect.x, rect.y, square + 2 * margin, []
    with widgets.font("small"):
        for name in names:
            width = int(text_layout.text_size(name)[0]) + square + 3 * margin
            if x + width > rect.right:
                x, y = rect.x, y + height
            swatch = Rect(x + margin, y + margin, square, square)
            for around in (
                Rect(x, y, margin, height),
                Rect(swatch.x, y, square, margin),
                Rect(swatch.x, swatch.bottom, square, margin),
                Rect(swatch.right, y, width - square - margin, height),
            ):
                widgets.fill(around, theme.FIELD, behind=True)
            widgets.write(swatch.right + margin, swatch.y, name, behind=True)
            swatches.append(swatch)
            x += width
    return swatches


def centred(rect: Rect, words: str) -> None:
    width, height = text_layout.text_size(words)
    x, y = rect.x + (rect.width - width) / 2, rect.y + (rect.height - height) / 2
    widgets.write(x, y, words, theme.DIM, behind=True)
