"""Predict's part of the page, in the source's place, and all that can be clicked to answer."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from viewer.blackboard.board import Board
from viewer.blackboard.questions.question import Question
from viewer.blackboard.questions.round import Answer, Prompt
from viewer.blackboard.shapes import Fill, Line, Rect, Shape, Text, text_width, wrapped
from viewer.blackboard.sheet import SMALL, Sheet
from viewer.blackboard.themes import text_on
from viewer.text import listed
from viewer.textbook.geometry import Polygon

CHECK, GO_ON = "check", "go on"
_BUTTON, _GAP = 30.0, 10.0


class Target(NamedTuple):
    shape: Shape  # it need not be drawn
    action: int | str  # the number of a choice, CHECK or GO_ON


def draw_prompt(sheet: Sheet, rect: Rect, prompt: Prompt) -> list[Target]:
    """Returns its buttons."""
    theme, question, answer = sheet.theme, prompt.question, prompt.answer
    sheet.box(rect, theme.faded(theme.lit, 0.72))
    head, body = rect.inset(12, 6).cut_top(20)
    sheet.text(head.x, head.centre[1], prompt.heading, None, 14, typeface="bold")
    sheet.text(head.right, head.centre[1], prompt.score, None, 14, "right", "bold")
    words, rest = body.cut_top(min(body.height - 2 * _BUTTON - 38, 66), 4)
    row, foot = rest.cut_top(_BUTTON, 12)
    foot = foot._replace(height=min(foot.height, 54))
    foot, corner = foot.cut_left(foot.width - 130, _GAP)
    corner = Rect.about(*corner.centre, corner.width, _BUTTON)
    targets = []
    if prompt.button:
        targets.append(_button(sheet, corner, prompt.button, GO_ON, not prompt.asked))
    if question is None:
        fit_text(sheet, words, prompt.words, 22)
        return targets
    fit_text(sheet, words, question.text, 18)
    choices = list(_draw_choices(sheet, row, question, prompt))
    if answer:
        _draw_verdict(sheet, foot, question, answer)
        return targets
    if question.several:
        check, foot = foot.cut_left(90, _GAP)
        targets.append(_button(sheet, corner._replace(x=check.x, width=90), "Check", CHECK, True))
    sheet.text(foot.x, foot.centre[1], _hint(question), theme.dim, SMALL)
    return [*targets, *choices]


def fit_text(sheet: Sheet, rect: Rect, text: str, largest: float = 16.8) -> None:
    """As large as fits, in the middle of the rectangle's height."""
    sizes = [largest, *(size for size in (16.8, 15.0, 13.0, 11.0) if size < largest)]
    fitting = (s for s in sizes if len(wrapped(text, rect.width, s)) * 1.25 * s <= rect.height)
    size = next(fitting, sizes[-1])
    spare = max(rect.height - len(wrapped(text, rect.width, size)) * 1.25 * size, 0)
    sheet.paragraph(rect.cut_top(spare / 2)[1], text, size=size)


def mark_question(board: Board, question: Question, ticked: frozenset[int]) -> None:
    for mark in question.marks:
        mark(board)
    for _, _, edge in (question.choices[number] for number in sorted(ticked)):
        if edge:
            ends = [board.picture.at(x, y) for x, y, _ in (edge.start, edge.end)]
            board.picture.line(ends, board.key(board.theme.other, "your edges"), 5)


def scene_targets(board: Board, shapes: Sequence[Shape], question: Question) -> list[Target]:
    """Wherever a choice is drawn. Names and lines come first, as they tell pieces apart."""
    picture, choices = board.picture, list(enumerate(question.choices))
    named = {(c.edge or c.polygon).name: k for k, c in choices if c.polygon}
    texts = [shape for shape in shapes if isinstance(shape, Text) and shape.text in named]
    targets = [
        _area(text.box.inset(-5, -2), named[text.text], text.face)
        for text in texts
        if text.face is not None or question.several
    ]
    polygons: dict[int, Polygon] = {}
    exact, inner = Sheet(picture.rect, board.theme), Sheet(picture.rect, board.theme)
    for number, (_, polygon, edge) in choices:
        if polygon and edge:
            ends = [picture.at(x, y) for x, y, _ in (edge.start, edge.end)]
            exact.line(ends, polygon.color, face=polygon.face)
        elif polygon:
            polygons[number] = polygon
            exact.line(picture.ring(polygon), polygon.color, face=polygon.face, closed=True)
            for ends in board.slice.segments(polygon):
                exact.shapes.append(Line(ends, polygon.color, face=polygon.face))
        targets += [Target(shape, number) for shape in exact.shapes]
        exact.shapes = []
    faces = [polygon.face for polygon in board.polygons]
    whole = {p.face: number for number, p in polygons.items() if faces.count(p.face) == 1}
    targets += [Target(s, whole[s.face]) for s in reversed(shapes) if s.face in whole]
    for number, polygon in sorted(polygons.items(), key=lambda item: item[1].area):
        inner.fill(picture.ring(polygon), polygon.color, face=polygon.face)
        targets += [Target(shape, number) for shape in inner.shapes]
        inner.shapes = []
    return targets


def _draw_choices(sheet: Sheet, row: Rect, question: Question, prompt: Prompt) -> Iterator[Target]:
    theme, answer, x = sheet.theme, prompt.answer, row.x
    chosen = (answer.chosen or frozenset()) if answer else prompt.ticked
    widths = [max(text_width(choice.label, 15, "bold") + 24, 64) for choice in question.choices]
    shrink = min((row.width - _GAP * (len(widths) - 1)) / sum(widths), 1)
    for number, (label, polygon, _) in enumerate(question.choices):
        place = row._replace(x=x, width=widths[number] * shrink)
        x, face = place.right + _GAP, polygon.face if polygon else None
        color = sheet.color(polygon) if polygon else theme.panel
        sheet.box(place, color, theme.dim, face=face)
        size = 15 if shrink > 0.85 else SMALL
        sheet.text(*place.centre, label, text_on(color), size, "middle", "bold", face, place.width)
        if answer and number in question.right | chosen:
            is_right, badge = number in question.right, (place.right - 2, place.y - 1)
            sheet.box(place.inset(-2.5), border=theme.good if is_right else theme.bad, width=3)
            sheet.dot(badge, theme.panel, 8.5)
            sheet.tick(badge, is_right, 4.5)
        elif number in chosen:
            sheet.box(place.inset(-2.5), border=theme.other, width=4)
        yield _area(place, number, face)


def _draw_verdict(sheet: Sheet, rect: Rect, question: Question, answer: Answer) -> None:
    theme = sheet.theme
    word, color = ("Right", theme.good) if answer.is_right else ("Wrong", theme.bad)
    if answer.chosen is None:
        word, color = "Skipped", theme.dim
    width = sheet.text(rect.x, rect.centre[1], word, color, 22, typeface="bold")
    reason = question.reason
    if question.several and answer.chosen is not None:
        names = [(edge or label) for label, _, edge in question.choices]
        if missed := [str(names[number]) for number in sorted(question.right - answer.chosen)]:
            reason = f"You left out {listed(missed)}. {reason}"
    fit_text(sheet, rect.cut_left(width + 14)[1], reason, 15)


def _hint(question: Question) -> str:
    if question.several:
        return "Click every one, here or in the picture, and then Check."
    if any(choice.polygon for choice in question.choices):
        return "Click your answer here, or the polygon itself anywhere on the page."
    return "Click your answer."


def _button(sheet: Sheet, rect: Rect, caption: str, action: str, is_main: bool) -> Target:
    theme = sheet.theme
    sheet.box(rect, theme.lit if is_main else None, theme.dim if is_main else theme.rule)
    sheet.text(*rect.centre, caption, None if is_main else theme.dim, 15, "middle")
    return _area(rect, action)


def _area(rect: Rect, action: int | str, face: int | None = None) -> Target:
    return Target(Fill(rect.corners, (0, 0, 0), face=face), action)
