"""Still pictures. Each function writes its file whole, or raises and leaves what was there."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from viewer.analysis.batch import Batch
from viewer.analysis.comparison import Picture
from viewer.analysis.difference import COLOR, EDGE, KIND_COLORS, SAME, WRONG, Difference
from viewer.analysis.survey import TIME_LIMIT, Entry, survey
from viewer.analysis.verdict.summary import Verdict, beside_opengl
from viewer.export.output import Destination, check_output, write_encoded
from viewer.export.picture_grid import Caption, PictureGrid, Tile
from viewer.export.text_layout import FAINT_TEXT, TEXT, WARNING_TEXT
from viewer.hardware import context
from viewer.limits import MAX_IMAGE_SIDE
from viewer.methods import registry
from viewer.pipeline.frame import Frame
from viewer.pipeline.request import Request
from viewer.scene.state import FIELDS, State
from viewer.text import counted

_SLIDE = 16 / 9
_FEW_PIXELS = 40  # so few are easily missed, and get a ring each


def write_frame(path: Destination, frame: Frame, batch: Batch) -> None:
    """A PNG, or the `color`, `depth` and `face` arrays for `numpy.load`, as the suffix says."""
    if Path(path).suffix.lower() == ".npz":
        arrays: dict[str, Any] = {"color": frame.color, "depth": frame.depth, "face": frame.face}
        write_encoded(path, batch, lambda file: np.savez_compressed(file, **arrays))
    else:
        save_png(path, Image.fromarray(frame.color), batch)


def write_comparison(path: Destination, request: Request, batch: Batch) -> Verdict:
    """OpenGL, the request's method and their difference, under the verdict."""
    check_output(path)
    found = beside_opengl(request, batch)
    (opengl, cpu), difference = found.pictures, found.difference
    assert difference  # OpenGL has a counterpart for every method
    tiles = [
        Tile("OpenGL", _image(opengl.frame), [Caption(context.driver().renderer)]),
        Tile(request.method.title, _image(cpu.frame), [Caption(_method_text(cpu))]),
        Tile("Difference", difference_image(opengl.frame, difference), _legend(difference)),
    ]
    verdict = Caption(found.text, TEXT if found.is_good else WARNING_TEXT)
    save_png(
        path, PictureGrid(request.size, len(tiles)).draw(verdict, _view_text(request), tiles), batch
    )
    return found


def write_sheet(
    path: Destination, request: Request, batch: Batch, seconds: float = TIME_LIMIT
) -> list[Entry]:
    """Every method's picture of one view, with its figures. Returns those, without the frames."""
    check_output(path)
    names = registry.names_with(request.method)
    count = len(names)
    width, height = request.size
    columns = _columns(count, width / height)
    rows = math.ceil(count / columns)
    shrink = math.ceil(max(columns * width, rows * height) / MAX_IMAGE_SIDE)
    entries, tiles = [], []
    for entry in survey(request, names, batch, seconds):
        picture = _image(entry.frame).reduce(shrink) if entry.frame else None
        tiles.append(Tile(entry.method, picture, _figures(entry)))
        entries.append(entry.figures_only())
    board = PictureGrid((math.ceil(width / shrink), math.ceil(height / shrink)), columns)
    heading = Caption("Every method on one view", TEXT)
    save_png(path, board.draw(heading, _view_text(request), tiles), batch)
    return entries


def difference_image(frame: Frame, difference: Difference) -> Image.Image:
    """The pixels that differ, in colour over the frame in dim grey."""
    image = _image(frame).convert("L").point(lambda level: 12 + level * 0.45).convert("RGB")
    pen, radius = ImageDraw.Draw(image), max(image.size) / 70
    if 0 < difference.counts["wrong"] <= _FEW_PIXELS and radius > 3:
        for y, x in np.argwhere(difference.kinds == WRONG).tolist():
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), None, (235, 235, 235))
    palette = np.array([KIND_COLORS.get(kind, (0, 0, 0)) for kind in range(5)], np.uint8)
    differs = Image.fromarray(difference.kinds != SAME)
    image.paste(Image.fromarray(palette[difference.kinds]), mask=differs)
    return image


def save_png(path: Destination, image: Image.Image, batch: Batch) -> None:
    write_encoded(path, batch, lambda file: image.save(file, "PNG"))


def _image(frame: Frame) -> Image.Image:
    return Image.fromarray(frame.color).convert("RGB")


def _columns(count: int, aspect: float) -> int:
    """For a sheet shaped like a slide, with few empty places."""

    def fault(columns: int) -> float:
        rows = math.ceil(count / columns)
        return abs(math.log(aspect * columns / rows / _SLIDE)) + 0.1 * (columns * rows - count)

    return min(range(min(count, 3), min(count, 7) + 1), key=fault)


def _legend(difference: Difference) -> list[Caption]:
    counts = difference.counts
    return [
        Caption(f"{meaning}: {count:,}", swatch=KIND_COLORS[kind])
        for kind, count, meaning in (
            (WRONG, counts["wrong"], "other polygon"),
            (COLOR, counts["color"], "colour only"),
            (EDGE, counts["edge"] + counts["tie"], "edge or tie"),
        )
    ]


def _figures(entry: Entry) -> list[Caption]:
    if entry.failure:
        return [Caption(entry.failure)]
    _, time, memory, work, wrong = entry.cells()
    captions = [Caption(time), Caption(memory), *[Caption(f"{work} work")] * bool(work)]
    if wrong:
        text = counted(entry.wrong or 0, "wrong pixel")
        captions.append(Caption(text, WARNING_TEXT if entry.wrong else FAINT_TEXT))
    return captions


def _method_text(picture: Picture) -> str:
    request = picture.request
    changed = [o.name for o in request.method.options if request.options[o.name] != o.default]
    parts = [request.method.name, *(_setting(name, request.options[name]) for name in changed)]
    if request.steps is not None:
        parts.append(f"after step {picture.frame.steps:,}")
    return ", ".join(parts)


def _view_text(request: Request) -> str:
    scene, state = request.scene, request.state
    changed = [name for name in FIELDS if getattr(state, name) != getattr(State, name)]
    polygons = counted(scene.face_count, "polygon")
    settings = (_setting(name, getattr(state, name)) for name in changed)
    return ", ".join([scene.name, polygons, "{}x{}".format(*request.size), *settings])


def _setting(name: str, value: object) -> str:
    return f"{name}={str(value).lower()}"
