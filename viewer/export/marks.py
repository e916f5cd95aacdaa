"""Draw what a step-through shows over its frame: the step's marks and its summary."""

from PIL import Image, ImageDraw

from viewer.export.text_layout import font, line_height, shortened, wrapped, write
from viewer.pipeline.explanation import Mark, on_screen
from viewer.pipeline.view import View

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
        for color, stroke in strokes:
            for (x0, y0), (x1, y1) in lines:
                if abs(x1 - x0) + abs(y1 - y0) < 1:
                    radius = stroke / 2 + (unit if role != "context" else 0)
                    pen.ellipse((x0 - radius, y0 - radius, x0 + radius, y0 + radius), color)
                else:
                    pen.line((round(x0), round(y0), round(x1), round(y1)), color, stroke)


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
        top, available = height - bar - count * line_height(face) - margin, width - 2 * margin
        pen.rectangle((0, top, width, height), (*_OUTLINE, 170))
        lines = [(shortened(title, bold, available), bold)]
        lines += [(line, face) for line in wrapped(summary, face, available, count - 1)]
        for number, (text, style) in enumerate(lines):
            y = top + margin * 0.7 + number * line_height(face)
            write(image, margin, y, text, (255, 255, 255), style)
    if height > 8 * bar:
        pen.rectangle((0, height - bar, round(progress * width), height), _PENS["other"][0])
