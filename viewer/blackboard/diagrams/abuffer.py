"""The A-buffer: one pixel's depth field and list, its samples, and the running blend."""

from viewer.blackboard import figures
from viewer.blackboard.board import Board, Diagram, is_at
from viewer.blackboard.diagrams.depths import depth_text
from viewer.blackboard.picture_sheet import COARSE
from viewer.blackboard.shapes import Rect, text_width
from viewer.blackboard.sheet import SMALL, Sheet
from viewer.blackboard.themes import text_on
from viewer.textbook.abuffer import Fragment, Pixel, Sample
from viewer.textbook.geometry import Point
from viewer.tracing.replay import Moment

_NODE, _LINK = (132.0, 72.0), 22.0


def draw(moment: Moment, board: Board) -> None:
    x, y, sheet = moment["x"], moment["y"], board.structure
    pixel, blending = moment["pixel"], bool(moment.within("blend"))
    current = moment["fragment"] if moment.kind == "blend" else None if blending else moment["new"]
    top, bottom = sheet.rect.inset(10, 4).cut_top(118, 4)
    _draw_pixel(moment, board, top, current)
    close_up, rest = bottom.cut_left(150, 14)
    _draw_samples(moment, board, close_up, current)
    (_draw_blend if blending else _draw_arrival)(moment, board, rest)
    if board.picture.cell_size >= COARSE:
        for place, other in moment["buffer"].items():
            _draw_in_picture(board, place, other)
    board.highlight_pixel(x, y, "this pixel, and its ray")
    board.slice.draw_depths()
    board.key(board.theme.dim, "a fragment, in its polygon's colour", "dot")
    if current:
        board.key(board.theme.current, "this fragment", "ring")
    for fragment in [*pixel.fragments, current] if current else pixel.fragments:
        at = board.slice.at(board.camera.from_screen(Point(x, y, fragment.depth)))
        if fragment is current:
            board.slice.dot(at, board.theme.current, 7.5)
        board.slice.dot(at, sheet.color(fragment.polygon), 5.5, fragment.polygon.face)
        board.slice.taken.append(Rect.about(*at, 14, 14))


def _draw_in_picture(board: Board, place: tuple[int, int], pixel: Pixel) -> None:
    """A pixel's one depth, or its list in miniature until that is blended."""
    grid, cell = board.picture, board.picture.cells(*place)
    if pixel.depth >= 0 and pixel.fragments:
        polygon = pixel.fragments[0].polygon
        grid.write(
            place, depth_text(pixel.depth), text_on(polygon.color), polygon.color, polygon.face
        )
    elif pixel.fragments and pixel.fragments[-1].share is None:
        grid.written.add(place)
        shown = pixel.fragments[:6]
        pitch = min(0.8 * cell.width / len(shown), 11)
        for k, fragment in enumerate(shown):
            at = cell.centre[0] + (k - (len(shown) - 1) / 2) * pitch, cell.centre[1]
            grid.dot(at, board.theme.panel, 0.4 * pitch + 1)
            grid.dot(at, grid.color(fragment.polygon), 0.4 * pitch, fragment.polygon.face)
        grid.taken.append(Rect.about(*cell.centre, pitch * len(shown), 8))


def _draw_pixel(moment: Moment, board: Board, rect: Rect, current: Fragment | None) -> None:
    sheet, theme, pixel = board.structure, board.theme, moment["pixel"]
    is_sorted = moment.kind in ("sort", "blend", "paint")
    order = "sorted, nearest first" if is_sorted else "in the order of drawing"
    holds = f"negative, so it points to a list, {order}"
    if len(pixel.fragments) == 1:
        holds = "negative, so it points to a list. A list of one fragment needs no sort"
    if pixel.depth >= 0:
        holds = "positive, so one opaque surface fills the pixel"
    rect = sheet.caption(rect, f"Pixel ({moment['x']}, {moment['y']}): its depth field is {holds}")
    field = Rect(rect.x, rect.y + 6, 92, _NODE[1])
    sheet.box(field, border=theme.dim, width=1.5)
    sheet.text(field.centre[0], field.y + 14, "depth field", theme.dim, SMALL, "middle")
    value = f"{pixel.depth:+.2f}" if pixel.depth >= 0 else f"{pixel.depth:.0f}"
    sheet.text(field.centre[0], field.y + 44, value, None, 26, "middle", "bold")
    fragments, x, middle = pixel.fragments, field.right, field.centre[1]
    most = int((rect.right - x - 60) / (_NODE[0] + _LINK))
    shown = figures.excerpt(
        len(fragments), fragments.index(current) if current in fragments else 0, most
    )
    for k in shown:
        if pixel.depth < 0:
            sheet.arrow((x, middle), (x + _LINK - 3, middle), theme.text)
            x += _LINK
        node = Rect(x, field.y, *_NODE)
        _draw_fragment(board, node, fragments[k], moment["samples"])
        if fragments[k] is current:
            figures.frame(sheet, node, theme.current)
        if (share := fragments[k].share) is not None:
            sheet.text(node.centre[0], node.bottom + 13, f"gives {share:.0%}", None, 14, "middle")
        x = node.right
    if shown.start:
        sheet.text(field.x, field.bottom + 13, f"{shown.start} not shown", theme.dim, SMALL)
    if pixel.depth < 0:
        more = len(fragments) - shown.stop
        sheet.arrow((x, middle), (x + _LINK - 3, middle), theme.text)
        sheet.text(x + _LINK, middle, f"+{more}" if more else "end", theme.dim, SMALL)


def _draw_fragment(board: Board, rect: Rect, fragment: Fragment, samples: list[Sample]) -> None:
    sheet, theme, polygon = board.structure, board.theme, fragment.polygon
    sheet.box(rect, border=sheet.color(polygon), width=1.5, face=polygon.face)
    head, body = rect.cut_top(22)
    sheet.card(head, polygon)
    sheet.text(body.x + 6, body.y + 15, f"depth {fragment.depth:.2f}", None, SMALL)
    sheet.text(body.x + 6, body.y + 35, f"opacity {polygon.opacity:.2g}", None, SMALL)
    side = 13 if len(samples) > 1 else 39
    board.key(theme.dim, "mask: filled where a sample is covered", "mask")
    for dx, dy in samples:
        bit = Rect.about(body.right - 25 + 39 * dx, body.centre[1] + 39 * dy, side, side)
        if (dx, dy) in fragment.mask:
            sheet.box(bit, sheet.color(polygon), face=polygon.face)
        sheet.box(bit, border=theme.rule)


def _draw_samples(moment: Moment, board: Board, rect: Rect, current: Fragment | None) -> None:
    """The pixel enlarged: the samples that a polygon covers, or how clear each still is."""
    theme, clear = board.theme, moment.get("clear")
    rect = board.structure.caption(
        rect, "Each sample lets through" if clear else "The pixel's samples"
    )
    side = min(rect.height - 2, 130)
    square = Rect(rect.x, rect.y, side, side)
    zoom, (x, y) = Sheet(square, theme), square.centre
    if current:
        polygon = current.polygon
        ring = [
            (x + (corner.x - moment["x"]) * side, y + (corner.y - moment["y"]) * side)
            for corner in polygon.corners
        ]
        zoom.fill(ring, zoom.color(polygon), 0.3, polygon.face)
        zoom.line(ring, zoom.color(polygon), 1.5, face=polygon.face, closed=True)
    for sample in moment["samples"]:
        at = x + sample[0] * side, y + sample[1] * side
        if clear:
            zoom.text(*at, depth_text(clear[sample]).replace(".00", "0"), None, SMALL, "middle")
        elif current and sample in current.mask:
            zoom.dot(at, zoom.color(current.polygon), 5, current.polygon.face)
        else:
            zoom.dot(at, theme.dim, 2)
    board.structure.shapes += zoom.shapes
    board.structure.box(square, border=theme.dim)


def _draw_arrival(moment: Moment, board: Board, rect: Rect) -> None:
    sheet, new = board.structure, moment["new"]
    left, right = rect.cut_left(_NODE[0] + 70, 14)
    left = sheet.caption(left, "The new fragment")
    node = Rect(left.x, left.y + 2, *_NODE)
    _draw_fragment(board, node, new, moment["samples"])
    fate = {"hidden": "dropped", "single": "alone", "listed": "linked"}[moment.kind]
    color = board.theme.bad if moment.kind == "hidden" else board.theme.good
    sheet.text(node.right + 10, node.centre[1], fate, color)
    right = sheet.caption(right, "Polygons, each pixel by pixel in reading order")
    polygons = board.problem.polygons
    index = next(k for k, polygon in enumerate(polygons) if polygon.name == new.polygon.name)
    figures.cards(sheet, right.inset(3, 4), polygons, polygons[index], polygons[:index])
    words = "No list is sorted or blended until all are in."
    sheet.text(right.x, right.y + 48, words, board.theme.dim, SMALL)


def _draw_blend(moment: Moment, board: Board, rect: Rect) -> None:
    sheet, theme, done = board.structure, board.theme, moment.kind == "paint"
    left, right = rect.cut_left(rect.width - 130, 16)
    bar = sheet.caption(left, "The blend, front to back: each one's share of the pixel")
    bar = bar._replace(y=bar.y + 2, height=40)
    x = bar.x
    terms: list[str] = []
    for fragment in (each for each in moment["pixel"].fragments if each.share):
        polygon, part = fragment.polygon, bar._replace(x=x, width=fragment.share * bar.width)
        words = f"{polygon} {fragment.share:.0%}"
        fits = text_width(words, 14, "bold") < part.width - 4
        sheet.card(part, polygon, words if fits else " ")
        x, terms = part.right, [*terms, f"{fragment.share:.2f} {polygon}"]
    rest = (bar.right - x) / bar.width
    words = f"{'background' if done else 'still clear'} {rest:.0%}"
    words = words if text_width(words, SMALL) < bar.right - x - 4 else f"{rest:.0%}"
    if text_width(words, SMALL) < bar.right - x - 4:
        sheet.text((x + bar.right) / 2, bar.centre[1], words, theme.dim, SMALL, "middle")
    sheet.box(bar, border=theme.dim)
    terms += [f"{moment['rest']:.2f} background"] if done else []
    sheet.text(bar.x, bar.bottom + 20, f"colour = {' + '.join(terms) or 0}", most=bar.width)
    swatch = sheet.caption(right, "The pixel's colour" if done else "The sum so far")
    sheet.box(swatch._replace(y=bar.y, height=40), moment["color"], theme.dim)
    rgb = ", ".join(f"{channel:.2f}" for channel in moment["color"])
    sheet.text(swatch.x, bar.bottom + 20, rgb, theme.dim, SMALL)
    if done:
        sheet.text(bar.x, bar.bottom + 46, _next_list(moment), theme.dim, SMALL)


def _next_list(moment: Moment) -> str:
    for (x, y), pixel in moment["buffer"].items():
        if pixel.depth < 0 and pixel.fragments[-1].share is None:
            count = len(pixel.fragments)
            needs = (
                f"{count} fragments to sort" if count > 1 else "one fragment, so it needs no sort"
            )
            return f"The next list, at ({x}, {y}), has {needs}."
    return "No list is left."


def _unit(moment: Moment) -> object:
    return (moment["x"], moment["y"]) if moment.within("blend") else moment["polygon"].name


DIAGRAM = Diagram(
    "One pixel of the A-buffer",
    draw,
    "polygon or list",
    _unit,
    focus=lambda moment: moment["y"],
    decides=is_at,
    pixels=(16, 12),
)
