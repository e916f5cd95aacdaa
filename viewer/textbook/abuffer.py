"""The A-buffer (Carpenter, 1984).

Idea:  a pixel holds one opaque surface that fills it, or else a list of fragments, each with a mask
       of the samples that it covers. When all are in, each list is sorted and blended.
Cost:  memory for every fragment that may show, and a sort for each list.
Fails: on detail finer than a sample. A fragment has one depth, so crossings stay jagged.
"""

from dataclasses import dataclass, field, replace
from statistics import fmean

from viewer.textbook.geometry import Camera, Color, Picture, Point, Polygon, Step, Steps

FAR, LIST = 1.0, -1.0
Sample = tuple[float, float]  # from the pixel's centre
CENTRE = (0.0, 0.0)
GRID = [(across / 3, down / 3) for down in (-1, 0, 1) for across in (-1, 0, 1)]


@dataclass(eq=False)
class Fragment:
    polygon: Polygon
    depth: float
    mask: list[Sample]
    solid: bool  # opaque, and on every sample
    share: float | None = None  # of the pixel's colour, once it is blended


@dataclass
class Pixel:
    depth: float = FAR  # of its one surface, or negative if it has a list
    fragments: list[Fragment] = field(default_factory=list)


def draw(polygons: list[Polygon], camera: Camera, picture: Picture, antialias: bool) -> Steps[None]:
    samples = GRID if antialias else [CENTRE]
    buffer = {place: Pixel() for place in picture.pixels()}
    for polygon in camera.project_all(polygons):
        for (y, x), mask in sorted(masks_of(polygon, samples, picture).items()):
            places = [CENTRE] if CENTRE in mask else mask
            z = abs(fmean(polygon.depth_at(x + dx, y + dy) for dx, dy in places))
            new = Fragment(polygon, z, mask, polygon.opacity == 1 and mask == samples)
            yield from add(new, buffer[x, y], x, y, picture)
    for (x, y), pixel in buffer.items():
        if pixel.depth < 0:
            yield from blend(pixel, samples, x, y, picture)


def add(new: Fragment, pixel: Pixel, x: int, y: int, picture: Picture) -> Steps[None]:
    in_front = [old for old in pixel.fragments if old.depth <= new.depth]
    found = f"At ({x}, {y}), {new.polygon}"
    if hiding := [old.polygon for old in in_front if old.solid]:
        yield Step(f"{found} is behind {hiding[0]}, opaque and on every sample: drop it.", "hidden")
    elif new.solid and not in_front:
        pixel.depth, pixel.fragments = new.depth, [new]
        picture.paint(x, y, new.polygon, new.polygon.color)
        yield Step(f"{found} is opaque, nearest and on every sample: keep it alone.", "single")
    else:
        pixel.depth, pixel.fragments = LIST, [*pixel.fragments, new]
        why = "is glass" if new.polygon.opacity < 1 else "covers only some samples"
        yield Step(f"{found} {'is not nearest' if new.solid else why}: link it in.", "listed")


def blend(pixel: Pixel, samples: list[Sample], x: int, y: int, picture: Picture) -> Steps[None]:
    color, clear = (0.0, 0.0, 0.0), dict.fromkeys(samples, 1.0)  # how much each sample lets through
    if len(pixel.fragments) > 1:
        yield Step(f"Next is ({x}, {y}), whose list is in the order of drawing.", "list")
        pixel.fragments.sort(key=lambda fragment: fragment.depth)
        yield Step(f"Sort the list by depth: {pixel.fragments[0].polygon} comes first.", "sort")
    for fragment in pixel.fragments:
        polygon, reached = fragment.polygon, sum(clear[s] for s in fragment.mask) / len(samples)
        fragment.share = polygon.opacity * reached
        color = plus(color, polygon.color, fragment.share)
        clear |= {sample: clear[sample] * (1 - polygon.opacity) for sample in fragment.mask}
        why = f"{reached:.0%} of the pixel's view reaches {polygon}, {polygon.opacity:.0%} opaque"
        yield Step(f"{why}: it gives {fragment.share:.0%} of the colour.", "blend")
    rest = fmean(clear.values())
    color = picture.mixed[x, y] = plus(color, picture.background, rest)
    if central := [fragment.polygon for fragment in pixel.fragments if CENTRE in fragment.mask]:
        picture.paint(x, y, central[0], color)
    yield Step(f"The list ends, and {rest:.0%} is left for the background: paint.", "paint")


def plus(color: Color, other: Color, share: float) -> Color:
    red, green, blue = (a + share * b for a, b in zip(color, other))
    return red, green, blue


def masks_of(
    polygon: Polygon, samples: list[Sample], picture: Picture
) -> dict[tuple[int, int], list[Sample]]:
    """By (y, x). For each sample, move the polygon so that the pixels' centres stand for it."""
    masks: dict[tuple[int, int], list[Sample]] = {}
    for sample in samples:
        moved = replace(polygon, corners=tuple(c - Point(*sample, 0) for c in polygon.corners))
        for x, y in picture.pixels_of(moved):
            masks.setdefault((y, x), []).append(sample)
    return masks
