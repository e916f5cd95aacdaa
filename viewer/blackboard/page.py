"""Lay one step out: the picture and the slice at the left, the structure and the source beside."""

import math
from collections.abc import Sequence
from copy import copy
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from viewer.blackboard.board import Board
from viewer.blackboard.key import draw_key
from viewer.blackboard.picture_sheet import PictureSheet
from viewer.blackboard.prompt_sheet import (
    Target,
    draw_prompt,
    fit_text,
    mark_question,
    scene_targets,
)
from viewer.blackboard.questions.question import Question
from viewer.blackboard.questions.round import Prompt
from viewer.blackboard.run import Run
from viewer.blackboard.shapes import XY, Fill, Line, Rect, Shape, Text
from viewer.blackboard.sheet import SMALL, Sheet
from viewer.blackboard.slice_sheet import SliceSheet
from viewer.blackboard.source import draw_source
from viewer.blackboard.themes import Theme
from viewer.text import counted
from viewer.textbook.geometry import Picture
from viewer.tracing.replay import Moment

SMALLEST = (1280, 560)  # in page units. A page is scaled to be at least this, whatever its pixels
SLIDE_SIZE = (1280, 720)  # in pixels, of a saved page
GAP, _TITLE, KEY_HEIGHT, _SENTENCE = 6.0, 24.0, 26.0, 48.0
_MOST_NAMED = 24
_REACH = 4.0  # how near to a line the pointer must come


class Page(NamedTuple):
    size: XY
    theme: Theme
    shapes: list[Shape]
    picture: PictureSheet
    source: Rect
    scroll: int  # how far the source has really moved
    targets: Sequence[Target] = ()  # what a click can answer with; the first that it touches counts

    def target_at(self, x: float, y: float) -> Target | None:
        return next((target for target in self.targets if _touches(target.shape, x, y)), None)

    def face_at(self, x: float, y: float) -> int | None:
        """The polygon that a click would choose, or else that the topmost shape stands for."""
        if target := self.target_at(x, y):
            return target.shape.face
        ordered = sorted(self.shapes, key=lambda shape: isinstance(shape, Text))
        tagged = (shape for shape in reversed(ordered) if shape.face is not None)
        return next((shape.face for shape in tagged if _touches(shape, x, y)), None)

    def lighting(self, face: int | None) -> "Page":
        """The page with one polygon lit in all its parts, and the others pale."""

        def lit(shape: Shape) -> Shape:
            if shape.face not in (None, face):
                return shape._replace(color=self.theme.faded(shape.color, 0.7))
            if shape.face == face and isinstance(shape, Line):
                return shape._replace(width=shape.width + 1.5)
            return shape

        return self if face is None else self._replace(shapes=list(map(lit, self.shapes)))


def page_size(pixels: tuple[int, int]) -> XY:
    scale = min(pixels[0] / SMALLEST[0], pixels[1] / SMALLEST[1])
    return pixels[0] / scale, pixels[1] / scale


def make_page(
    run: Run,
    moment: Moment,
    size: XY,
    picked: tuple[int, int] | None = None,
    deciding: Sequence[int] | None = None,
    scroll: int = 0,
    prompt: Prompt | None = None,
) -> Page:
    """`deciding` has the steps that decide the picked pixel, if a click can lead to them."""
    problem, theme, diagram = run.problem, run.theme, run.diagram
    whole = Sheet(Rect(0, 0, *size), theme)
    parts, key = whole.rect.inset(GAP).cut_top(size[1] - GAP - KEY_HEIGHT)
    left, right = parts.cut_left(min(0.82 * parts.height, 0.37 * parts.width), GAP)
    picture, slice_ = left.cut_top(min(0.57 * left.height, 0.75 * left.width + 30), GAP)
    structure, source = right.cut_top(0.53 * right.height, GAP)

    asked = prompt.asked if prompt else None
    picked = None if asked else picked  # the question chooses the slice
    focus = diagram.focus(moment) if asked is None or asked.focus is None else asked.focus
    row = run.row_for(focus, picked[1] if picked else None)
    heading = asked.title if asked and asked.title else diagram.title
    title = "The picture, {} by {} pixels".format(*problem.size)
    picture = panel(whole, picture, _about(picked, deciding, moment.index) if picked else title)
    slice_ = panel(whole, slice_, f"From above: a slice through row {row}")
    progress = f"{problem.method.title}: step {moment.index + 1:,} of {run.total:,}"
    board = Board(
        problem,
        theme,
        PictureSheet(picture.inset(4, 0).cut_top(picture.height - 5)[0], theme, problem.camera),
        SliceSheet(slice_, theme, problem.camera, problem.polygons, row),
        Sheet(slice_, theme),
        Sheet(panel(whole, structure, heading, progress), theme),
        list(problem.polygons),
        highlights=asked is None,
    )
    board.slice.draw_frustum()
    board.slice_floor.shapes, board.slice.shapes = board.slice.shapes, []
    diagram.draw(_concealing(moment, asked) if asked else moment, board)
    board.highlights = True
    if prompt and asked:
        mark_question(board, asked, prompt.ticked)
    ending = draw_ending(board, run) if moment.index == run.total - 1 and not run.error else ""
    draw_scene_beneath(board, moment.picture, row)
    if picked:
        color = board.key(theme.dim, "your pixel", "outline")
        board.picture.box(board.picture.cells(*picked).inset(1), border=color, width=2)

    panel(whole, source, "")
    sentence, code = source.cut_top(_SENTENCE)
    file, x = Path(moment.file), code.right - 8
    width = max(whole.text(x, code.y - 13, file.name, theme.dim, SMALL, "right", most=200), 60)
    whole.text(x, code.y - 28, f"{file.parent.name}/", theme.dim, SMALL, "right", most=width)
    sentence = sentence.cut_left(sentence.width - width)[0]
    fit_text(whole, sentence.inset(10, 3), f"{'Just now: ' * bool(asked)}{moment.text} {ending}")
    whole.line([(code.x, code.y), (code.right, code.y)], theme.rule)
    targets = draw_prompt(whole, code, prompt) if prompt else []
    if prompt is None:
        scroll = draw_source(whole, code.inset(1, 3), moment.source, moment.line, scroll)
    key_sheet = Sheet(key._replace(height=KEY_HEIGHT), theme)
    draw_key(key_sheet, board)
    sheets = (board.picture, board.slice, board.structure, key_sheet)
    shapes = [*whole.shapes, *(shape for sheet in sheets for shape in sheet.shapes)]
    if asked:
        targets += scene_targets(board, shapes, asked)
    return Page(size, theme, shapes, board.picture, code, scroll, targets)


def panel(sheet: Sheet, rect: Rect, title: str, aside: str = "") -> Rect:
    """Returns the rectangle below the title."""
    sheet.box(rect, sheet.theme.panel)
    middle = rect.y + _TITLE / 2 + 1
    taken = sheet.text(rect.right - 10, middle, aside, sheet.theme.dim, 14, "right")
    sheet.text(rect.x + 10, middle, title, None, 14, typeface="bold", most=rect.width - taken - 30)
    return rect.cut_top(_TITLE)[1]


def draw_scene_beneath(board: Board, pixels: Picture, row: int | None) -> None:
    picture, slice_, polygons, faded = board.picture, board.slice, board.polygons, board.faded
    with picture.beneath():
        picture.draw_pixels(pixels)
        picture.draw_grid()
        picture.draw_outlines(polygons, faded)
        picture.draw_numbers(row)
    with slice_.beneath():
        slice_.shapes += board.slice_floor.shapes
        slice_.draw_polygons(polygons, faded)
    if len(polygons) <= _MOST_NAMED:
        if board.names_corners:
            picture.draw_corner_labels(board.problem.labels)
        picture.draw_names(polygons, faded)
        slice_.draw_names(polygons, faded)


def _about(pixel: tuple[int, int], deciding: Sequence[int] | None, index: int) -> str:
    if not deciding:
        return f"Pixel {pixel}" + ("" if deciding is None else ": no step decides it")
    if index not in deciding:
        return f"Pixel {pixel}: click for its {counted(len(deciding), 'step')}"
    again = "; click for the next" * (len(deciding) > 1)
    return (
        f"Pixel {pixel}: {deciding.index(index) + 1} of its {counted(len(deciding), 'step')}{again}"
    )


def draw_ending(board: Board, run: Run) -> str:
    """Cross out the pixels that an inexact method got wrong, and say how it ended."""
    wrong, picture = run.wrong_pixels, board.picture
    for pixel in wrong:
        board.key(board.theme.bad, "wrong pixel", "cross")
        picture.box(picture.cells(*pixel).inset(0.12 * picture.cell_size), board.theme.panel)
        picture.taken.append(picture.cells(*pixel))
        picture.tick(picture.at(*pixel), False, 0.22 * picture.cell_size)
    return f"Finished, with {counted(len(wrong), 'wrong pixel')}." if wrong else "Finished."


def _concealing(moment: Moment, question: Question) -> Moment:
    shown = copy(moment)
    shown.variables = {**moment.variables, **question.conceal(moment)}
    return shown


def _touches(shape: Shape, x: float, y: float) -> bool:
    if isinstance(shape, Text):
        return shape.box.holds(x, y)
    if isinstance(shape, Fill):
        sides = pairwise(shape.points + shape.points[:1])
        spanning = ((a, b) for a, b in sides if (a[1] < y) != (b[1] < y))
        return (
            sum(a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]) < x for a, b in spanning) % 2 > 0
        )
    return any(_gap(a, b, x, y) <= _REACH for a, b in pairwise(shape.points))


def _gap(a: XY, b: XY, x: float, y: float) -> float:
    dx, dy = b[0] - a[0], b[1] - a[1]
    share = min(max(((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy or 1), 0), 1)
    return math.hypot(a[0] + share * dx - x, a[1] + share * dy - y)
