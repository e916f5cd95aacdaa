"""The last steps of every reader: check what was read, and make a scene of it."""

from collections.abc import Callable, Iterable

import numpy as np

from viewer.errors import SceneError
from viewer.limits import MAX_COORDINATE
from viewer.scene.formats.source import Source
from viewer.scene.objects import SceneObject
from viewer.scene.polygons import Polygons, offsets, runs
from viewer.scene.scene import DEFAULT_COLOR, Scene
from viewer.text import counted

Place = Callable[[int], str]  # where in the file the vertex or face with this index is

CUT_AWAY = -1.0  # the opacity that marks a face which `assemble` is to leave out
# Light only scales a colour, so black shows no shape. These are a colour's brightest channel.
_BLACK = 0.09
_DARK_GREY = 0.35  # which still stands out from the usual background when it is shaded
_DARKEST_PATCH = 0.15


def on_lines(lines: np.ndarray) -> Place:
    return lambda index: f"line {lines[index]}"


def check_points(points: np.ndarray, place: Place, source: Source) -> None:
    """Refuse points beyond the limit, and note the first not finite: `assemble` skips its faces."""
    if not points.size or max(-float(points.min()), float(points.max())) <= MAX_COORDINATE:
        return

    def complaint(wrong: np.ndarray, rule: str) -> str:
        index = int(wrong.argmax())
        point = ", ".join(f"{value:g}" for value in points[index]).replace("nan", "NaN")
        return f"{place(index)}: coordinates must be {rule}, not ({point})"

    finite = np.isfinite(points).all(axis=1)
    if (far := finite & (np.abs(points.astype(float)) > MAX_COORDINATE).any(axis=1)).any():
        raise SceneError(complaint(far, f"within ±{MAX_COORDINATE:g}"))
    source.note(f"{complaint(~finite, 'finite')}; such vertices are left out")


def checked_indices(
    polygons: Polygons, vertex_count: int, place: Place, written: np.ndarray | None = None
) -> Polygons:
    """The polygons with integer corners. `written` has the corners as the file spells them."""
    corners = polygons.corners
    whole = corners.dtype.kind in "iu" or (corners == np.floor(corners)).all()
    if corners.size and not (whole and corners.min() >= 0 and corners.max() < vertex_count):
        sound = (corners >= 0) & (corners < vertex_count) & (corners == np.floor(corners))
        corner = int(sound.argmin())
        face = int(np.searchsorted(polygons.starts, corner, side="right")) - 1
        index = (corners if written is None else written)[corner]
        raise SceneError(
            f"{place(face)}: vertex index {index:.15g} is out of range: "
            f"there are {vertex_count:,} vertices"
        )
    return Polygons(corners.astype(np.int32, copy=False), polygons.starts)


def unit_colors(values: np.ndarray) -> np.ndarray:
    """Channels from 0 to 1, 255 or 65535, whichever the largest suggests, as 0 to 1."""
    largest = np.max(values, where=np.isfinite(values), initial=0)
    full = 1 if largest < 2 else 255 if largest < 512 else 65535
    return np.clip(values / full, 0, 1).astype(np.float32)


def unit_rgba(rgba: np.ndarray) -> np.ndarray:
    """The same for (n, 4) colours, whose opacity may be on a scale of its own."""
    return np.hstack([unit_colors(rgba[:, :3]), unit_colors(rgba[:, 3:])])


def plain_colors(count: int) -> np.ndarray:
    return np.tile(np.array(DEFAULT_COLOR, dtype=np.float32), (count, 1))


def lighten_black(source: Source, colors: np.ndarray) -> None:
    """Add grey to the (n, 4) colours of one material, if it is black or has black patches."""
    brightness = colors[:, :3].max(axis=1, keepdims=True)
    if (brightness < _BLACK).all() and len(colors):
        colors[:, :3] += _DARK_GREY - brightness.max()
        source.note("black is shown as dark grey, so that its shape can be seen")
    elif (brightness < _BLACK).any():
        colors[:, :3] += np.maximum(_DARKEST_PATCH - brightness, 0)


def face_means(vertex_colors: np.ndarray, polygons: Polygons) -> np.ndarray:
    """Average each face's corners, leaving out NaN. A face with nothing else gets NaN."""
    counts = polygons.counts
    known = ~np.isnan(vertex_colors)
    if len(counts) and (counts == 3).all() and known.all():
        a, b, c = (vertex_colors.take(polygons.corners[k::3], axis=0) for k in range(3))
        return (a + b + c) / 3
    face = np.repeat(np.arange(len(counts)), counts)
    means = np.empty((len(counts), vertex_colors.shape[1]), dtype=np.float32)
    for k, (channel, weight) in enumerate(zip(np.nan_to_num(vertex_colors).T, known.T)):
        total = np.bincount(face, channel[polygons.corners], len(counts))
        means[:, k] = total / np.bincount(face, weight[polygons.corners], len(counts))
    return means


def overlay(colors: np.ndarray, others: np.ndarray) -> None:
    """Replace the first channels of `colors` wherever `others` is not NaN."""
    np.copyto(colors[:, : others.shape[1]], others, where=~np.isnan(others))


def strip_triangles(strip: np.ndarray) -> np.ndarray:
    """The (n, 3) triangles of a strip, all wound alike. An index of -1 starts a new strip."""
    at = np.arange(max(len(strip) - 2, 0))
    odd = (at - np.maximum.accumulate(np.where(strip[at] == -1, at + 1, 0))) % 2
    triangles = np.column_stack([strip[at], strip[at + 1 + odd], strip[at + 2 - odd]])
    return triangles[(triangles != -1).all(axis=1)]


def _cut_away(source: Source, colors: np.ndarray, drawable: np.ndarray) -> np.ndarray:
    """Which faces to leave out for their opacity: none, if that would leave nothing to see."""
    cut_away = (colors[:, 3] == CUT_AWAY) & drawable
    if np.array_equal(cut_away, drawable):
        colors[:, 3] = 0
        return np.zeros_like(cut_away)
    source.skipped(int(cut_away.sum()), "face", "that the material cuts away")
    return cut_away


def assemble(
    source: Source,
    vertices: np.ndarray,
    polygons: Polygons,
    colors: np.ndarray,
    objects: Iterable[tuple[int, str]] = (),
) -> Scene:
    """Make the scene. `objects` has the first face and the name of each; some may be empty."""
    counts = polygons.counts
    firsts, names = zip((0, ""), *objects)
    starts = np.array([*firsts, len(counts)])
    sound = counts >= 3
    source.skipped(int((~sound).sum()), "face", "with fewer than 3 corners")
    if not np.isfinite(vertices).all():
        finite = np.isfinite(vertices).all(axis=1)
        whole = np.diff(offsets(~finite[polygons.corners])[polygons.starts]) == 0
        source.skipped(int((sound & ~whole).sum()), "face", "on a vertex that is not finite")
        sound &= whole
        vertices = np.where(finite[:, None], vertices, 0)  # the others keep their indices
    sound &= ~_cut_away(source, colors, sound)
    if not sound.all():
        kept = np.flatnonzero(sound)
        corners = polygons.corners[runs(polygons.starts[kept], counts[kept])]
        polygons, colors = Polygons.from_counts(corners, counts[kept]), colors[kept]
        starts = np.searchsorted(kept, starts)
    if len(colors) == 0:
        found = [f"it holds {counted(len(vertices), 'point')}"] if len(vertices) else []
        raise SceneError("; ".join(["there are no faces to draw", *found, *source.notes]))
    if not colors[:, 3].any():
        source.note("every face has opacity 0, which is taken to mean opaque")
        colors[:, 3] = 1
    if colors[:, :3].max() < _BLACK:
        lighten_black(source, colors)
    items = tuple(
        SceneObject(name or source.path.stem, first)
        for name, first, stop in zip(names, starts.tolist(), starts[1:].tolist())
        if first < stop
    )
    notes, files = tuple(source.notes), tuple(source.files)
    return Scene(vertices, polygons, colors, items, source.path.stem, notes=notes, files=files)
