"""The page on which a scene is changed: the picture, a plan, and the method's structure."""

import math
from itertools import combinations
from typing import NamedTuple

from viewer.blackboard.board import Board
from viewer.blackboard.key import draw_key
from viewer.blackboard.page import GAP, KEY_HEIGHT, Page, draw_ending, draw_scene_beneath, panel
from viewer.blackboard.picture_sheet import PictureSheet
from viewer.blackboard.plan_sheet import Plan, PlanSheet
from viewer.blackboard.run import Run
from viewer.blackboard.shapes import XY, Line, Rect
from viewer.blackboard.sheet import SMALL, Sheet
from viewer.textbook.geometry import Point, Polygon
from viewer.tracing.replay import Moment

_STRUCTURE_HEIGHT = 280.0
_STALK = 22.0
_ADVICE = {
    "select": (
        "Click a polygon to select it, and drag it to move it. A second click picks one polygon "
        "of an object.",
        "Drag a square to move a corner or an end, and the round knob to turn.",
        "In the plan, drag the eye or its target. The wheel zooms, and the right button pans.",
    ),
    "draw": (
        "Drag in the plan to draw a wall.",
        "Drag in the picture to draw a plank. It starts far and ends near, so three that each "
        "start where the last one ended make a cycle.",
    ),
}


class Handle(NamedTuple):
    kind: str  # "corner", "end", "turn", "eye" or "target"
    in_plan: bool
    at: XY
    number: int = 0  # of a corner
    ends: tuple[Point, ...] = ()  # the one that stays, and the one that moves


class EditPage(NamedTuple):
    page: Page
    plan: PlanSheet
    handles: list[Handle]
    polygons: list[Polygon]


def make_edit_page(
    run: Run, moment: Moment | None, size: XY, view: Plan, selected: range, tool: str
) -> EditPage:
    """`moment` is the run's last, if it has any. `selected` has faces."""
    problem, theme = run.problem, run.theme
    whole = Sheet(Rect(0, 0, *size), theme)
    parts, key = whole.rect.inset(GAP).cut_top(size[1] - GAP - KEY_HEIGHT)
    left, right = parts.cut_left(max(parts.width - 836, 0.35 * parts.width), GAP)
    picture, advice = left.cut_top(min(0.75 * left.width + 28, left.height - 150), GAP)
    plan, structure = right.cut_top(right.height - GAP - _STRUCTURE_HEIGHT, GAP)
    author = problem.method.name if run.is_built_in else problem.method.title
    picture = panel(whole, picture, f"The picture by {author}").inset(4, 2)
    plan = panel(whole, plan, "The plan, from above")
    row = run.row_for(run.diagram.focus(moment) if moment else None, None)
    board = Board(
        problem,
        theme,
        PictureSheet(picture, theme, problem.camera),
        PlanSheet(plan, theme, problem.camera, view, row),
        Sheet(plan, theme),
        Sheet(panel(whole, structure, run.diagram.title, "after the last step"), theme),
        list(problem.polygons),
    )
    if moment:
        run.diagram.draw(moment, board)
    sheet = board.slice  # a user's diagram draws on copies
    assert isinstance(sheet, PlanSheet)
    _keep_only_the_result(board)
    with board.slice_floor.beneath():
        sheet.draw_grid()
        sheet.draw_frustum()
        board.slice_floor.shapes, sheet.shapes = sheet.shapes, []
    handles = _handles(board, sheet, [p for p in problem.polygons if p.face in selected], tool)
    for handle in handles:
        (sheet if handle.in_plan else board.picture).taken.append(Rect.about(*handle.at, 14, 14))
    ending = draw_ending(board, run) if not run.error and run.wrong_pixels else "What to do"
    draw_scene_beneath(board, run.result, None)
    _draw_handles(board, handles)

    advice = panel(whole, advice, ending).inset(10, 2)
    for words in _ADVICE[tool]:
        advice = whole.paragraph(advice, words, theme.dim, 14).cut_top(6)[1]
    draw_key(key_sheet := Sheet(key._replace(height=KEY_HEIGHT), theme), board)
    shapes = [
        s for part in (whole, board.picture, sheet, board.structure, key_sheet) for s in part.shapes
    ]
    return EditPage(
        Page(size, theme, shapes, board.picture, Rect(0, 0, 0, 0), 0),
        sheet,
        handles,
        problem.polygons,
    )


def _keep_only_the_result(board: Board) -> None:
    """The structure stays, with its planes and cells. What marks the last step does not."""
    for sheet in (board.picture, board.slice):
        sheet.shapes, sheet.taken = [], []
    board.slice_floor.shapes = [s for s in board.slice_floor.shapes if isinstance(s, Line)]
    board.polygons, board.faded = board.polygons or list(board.problem.polygons), []
    colors = {shape.color for shape in (*board.structure.shapes, *board.slice_floor.shapes)}
    board.keys = {mark: meaning for mark, meaning in board.keys.items() if mark[0] in colors}


def _handles(board: Board, plan: PlanSheet, selected: list[Polygon], tool: str) -> list[Handle]:
    picture, camera = board.picture, board.camera
    handles = [Handle("eye", True, plan.eye), Handle("target", True, plan.at(camera.target))]
    if not selected or tool != "select":
        return handles
    color = board.key(board.theme.good, "selected", "outline")
    for polygon in selected:
        picture.line(picture.ring(polygon), color, 2.5, closed=True)
        plan.line(plan.ring(polygon), color, 1.5, closed=True)
    if len({polygon.face for polygon in selected}) == 1:
        corners = [place for _, place, face in board.problem.labels if face == selected[0].face]
        for number, corner in enumerate(corners):
            handles += [
                Handle("corner", False, at, number) for at in picture.segment(corner, corner)[:1]
            ]
        a, b = max(combinations(corners[:64], 2), key=lambda pair: math.dist(*map(plan.at, pair)))
        a, b = (plan.point_at(*plan.at(end)) for end in (a, b))
        if a != b:
            handles += [
                Handle("end", True, plan.at(ends[1]), ends=ends) for ends in ((a, b), (b, a))
            ]
    for sheet, ring in ((picture, picture.ring), (plan, plan.ring)):
        if points := [point for polygon in selected for point in ring(polygon)]:
            (xs, ys), inner = zip(*points), sheet.rect.inset(8)
            x = min(max((min(xs) + max(xs)) / 2, inner.x), inner.right)
            y = (
                min(ys) - _STALK
                if min(ys) - _STALK > inner.y
                else min(max(ys) + _STALK, inner.bottom)
            )
            sheet.line([(x, y), (x, (min(ys) + max(ys)) / 2)], color, 1, dashed=True)
            handles.append(Handle("turn", sheet is plan, (x, y)))
    return handles


def _draw_handles(board: Board, handles: list[Handle]) -> None:
    theme = board.theme
    for kind, in_plan, (x, y), _, _ in handles:
        sheet = board.slice if in_plan else board.picture
        if kind in ("eye", "target"):
            sheet.dot((x, y), theme.text if kind == "eye" else theme.dim, 7 if kind == "eye" else 4)
            sheet.text(x + 11, y, kind, None if kind == "eye" else theme.dim, SMALL)
        elif kind == "turn":
            sheet.dot((x, y), theme.panel, 7.5)
            sheet.dot((x, y), theme.good, 6)
        else:
            sheet.box(Rect.about(x, y, 9, 9), theme.good, theme.panel)
