"""A worksheet as two A4 pages of shapes, and as files. One unit is a quarter of a millimetre."""

from pathlib import Path

from viewer.blackboard.shapes import Rect, Shape, Text
from viewer.blackboard.sheet import Sheet
from viewer.exercises.worksheets.drawing import BLACK, BODY, DARK, FINE, GREY, PRINT, WHITE
from viewer.exercises.worksheets.worksheet import Drawing, Worksheet
from viewer.export.figure.page import Page
from viewer.export.shapes import as_pdf, as_svg
from viewer.tracing import catalogue

SUFFIXES = (".pdf", ".svg")
SIZE, UNIT_MM = (840, 1188), 0.25
CONTENT = Rect(64, 68, 712, 1022)  # it ends 7 mm above the foot of a Letter page
FOOT = 36.0  # of the key
_INDENT, _RULE_SIZE = 20.0, 13.0


def files_of(worksheet: Worksheet, out: Path) -> dict[Path, bytes]:
    """One PDF of two pages. An SVG has one page, so the key of NAME.svg is NAME-key.svg."""
    problem, key = page(worksheet, solved=False), page(worksheet, solved=True)
    title = _title(worksheet)
    if out.suffix.lower() == ".pdf":
        return {out: as_pdf([problem, key], SIZE, UNIT_MM, title, compressed=False)}
    paper = Page(SIZE, (SIZE[0] * UNIT_MM, SIZE[1] * UNIT_MM), 1 / UNIT_MM)
    return {
        out: as_svg(problem, paper, title, WHITE),
        out.with_stem(f"{out.stem}-key"): as_svg(key, paper, f"{title}, answer key", WHITE),
    }


def page(worksheet: Worksheet, solved: bool) -> list[Shape]:
    sheet = Sheet(Rect(0, 0, *SIZE), PRINT)
    rest = _heading(sheet, worksheet, solved)
    top, rest = rest.cut_top(worksheet.figure.height, 8)
    figure, beside = top.cut_left(worksheet.figure_width, 16)
    worksheet.figure.draw(sheet, figure, solved)
    beside = sheet.paragraph(beside, worksheet.setting, size=BODY)
    _draw(sheet, beside.cut_top(10)[1], worksheet.data, solved)
    for rule in () if solved else worksheet.rules:
        rest = _item(sheet, rest, "•", rule, _RULE_SIZE).cut_top(2)[1]
    for count, question in enumerate(worksheet.questions, 1):
        rest = _item(sheet, rest.cut_top(12)[1], f"{count}.", question.text, BODY)
        inner = rest.cut_left(_INDENT)[1]
        if question.space:
            inner = _draw(sheet, inner.cut_top(5)[1], question.space, solved)
        if solved and question.working:
            inner = sheet.paragraph(inner.cut_top(5)[1], question.working, DARK, _RULE_SIZE)
        rest = rest.cut_top(inner.y - rest.y)[1]
    if solved:
        foot = CONTENT.cut_top(CONTENT.height - FOOT)[1]
        sheet.line([(foot.x, foot.y), (foot.right, foot.y)], GREY, 0.7)
        make = f"hsr-viewer worksheet --method {worksheet.method} --seed {worksheet.seed}"
        commands = f"{make} --scene s.toml; hsr-viewer s.toml"
        width = sheet.text(foot.x, foot.y + 12, "On the blackboard:", DARK, FINE)
        sheet.text(foot.x + width + 8, foot.y + 12, commands, None, FINE, typeface="code")
        words, dashes, flag = worksheet.on_blackboard.partition("--")  # they merge in Roboto
        width = sheet.text(foot.x, foot.y + 28, words, DARK, FINE)
        if flag:
            sheet.text(foot.x + width + 4, foot.y + 28, dashes + flag, None, FINE, typeface="code")
    return [_snapped(shape) for shape in sheet.shapes]


def _title(worksheet: Worksheet) -> str:
    return f"{catalogue.find(worksheet.method).title}: sheet {worksheet.seed}"


def _heading(sheet: Sheet, worksheet: Worksheet, solved: bool) -> Rect:
    line, rest = CONTENT.cut_top(30, 12)
    y = line.y + 13
    sheet.text(line.x, y, _title(worksheet), None, 20, typeface="bold")
    if solved:
        sheet.text(line.right, y, "Answer key", None, 20, "right", "bold")
    else:
        sheet.text(line.right - 200, y + 4, "Name", DARK, FINE, "right")
    sheet.line([(line.x, line.bottom), (line.right, line.bottom)], BLACK)
    return rest


def _item(sheet: Sheet, rect: Rect, mark: str, text: str, size: float) -> Rect:
    sheet.text(rect.x, rect.y + 0.625 * size, mark, None, size, typeface="bold")
    below = sheet.paragraph(rect.cut_left(_INDENT)[1], text, size=size)
    return rect.cut_top(below.y - rect.y)[1]


def _draw(sheet: Sheet, rect: Rect, drawing: Drawing, solved: bool) -> Rect:
    place, rest = rect.cut_top(drawing.height)
    drawing.draw(sheet, place, solved)
    return rest


def _snapped(shape: Shape) -> Shape:
    """Machines differ in last bits. The offset keeps those from deciding a half such as 0.125."""

    def snap(value: float) -> float:
        return round(value + 1e-6, 2)

    if isinstance(shape, Text):
        return shape._replace(x=snap(shape.x), y=snap(shape.y))
    return shape._replace(points=[(snap(x), snap(y)) for x, y in shape.points])
