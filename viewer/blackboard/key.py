"""The line at the foot of the page that says what each colour and mark means."""

from viewer.blackboard.board import Board, Sample
from viewer.blackboard.shapes import Rect, text_width
from viewer.blackboard.sheet import SMALL, Sheet, card_width
from viewer.textbook.geometry import Color

_SAMPLE_WIDTH, _GAP = 24.0, 14.0


def draw_key(sheet: Sheet, board: Board) -> None:
    """The marks come last but are measured first, so that many polygons cannot crowd them out."""
    rect, theme = sheet.rect, sheet.theme
    keys = dict(board.keys)
    if board.picture.marks_centres:
        keys[theme.dim, "centre"] = "pixel centre"
    words = sum(text_width(meaning, SMALL) for meaning in keys.values())
    samples = len(keys) * (_SAMPLE_WIDTH + _GAP)
    size = SMALL * min(1.0, (rect.width - samples - 110) / (words or 1))
    x, y, end = rect.x, rect.centre[1], rect.right - samples - words * size / SMALL - 40
    x += sheet.text(x, y, "Polygons", theme.dim, SMALL) + 6
    polygons = board.problem.polygons
    for number, polygon in enumerate(polygons):
        width = card_width(polygon.name, SMALL)
        if x + width > end:
            x += sheet.text(x, y, f"+{len(polygons) - number}", theme.dim, SMALL)
            break
        sheet.card(Rect(x, y - 8.5, width, 17), polygon, size=SMALL)
        x += width + 3
    for (color, sample), meaning in keys.items():
        _draw_sample(sheet, x + _GAP, y, color, sample)
        x += _GAP + _SAMPLE_WIDTH
        x += sheet.text(x, y, meaning, None, size)


def _draw_sample(sheet: Sheet, x: float, y: float, color: Color, sample: Sample) -> None:
    patch, ends = Rect(x + 3, y - 6, 15, 12), [(x, y), (x + 19, y)]
    match sample:
        case "line" | "dashed":
            sheet.line(ends, color, 2, sample == "dashed")
        case "bold":
            sheet.line(ends, color, 4)
        case "ring":
            sheet.dot(patch.centre, color, 6.5)
            sheet.dot(patch.centre, sheet.theme.faded(sheet.theme.dim, 0.4), 4.5)
        case "centre":
            sheet.plus(patch.centre, color)
        case "mask":
            for k in range(9):
                bit = Rect(x + 2 + 5 * (k % 3), y - 7.5 + 5 * (k // 3), 5, 5)
                sheet.box(bit, color if k % 3 <= k // 3 else None, sheet.theme.rule)
        case "outline":
            sheet.box(patch, border=color, width=2.5)
        case "patch":
            sheet.box(patch, color, sheet.theme.rule)
        case "arrow":
            sheet.arrow(ends[0], ends[1], color, 2)
        case "dot":
            sheet.dot(patch.centre, color, 4.5)
        case "tick" | "cross":
            sheet.tick(patch.centre, sample == "tick")
