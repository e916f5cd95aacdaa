"""Line weights, retracing and scale, measured in the files."""

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.export.reading import layers, on_paper, polylines, rasterised
from viewer import Camera, SceneError, State
from viewer.export.figure.paths import Paths, bridged
from viewer.export.figure.retracing import drawn_once
from viewer.jit.budget import Budget
from viewer.scene import solids
from viewer.scene.compose import placed
from viewer.scene.objects import scaling

BOTH = pytest.mark.parametrize("name", ["a.svg", "a.pdf"])
DRAWING = {"method": "hidden-line", "edges": "features", "hidden": "dashed"}
A4, PEN = (297, 210), 0.3


@pytest.fixture
def plate(tmp_path):
    (tmp_path / "plate.toml").write_text('version = 1\n[[object]]\nshape="box"\nsize=[100,50,5]')
    return viewer.load(tmp_path / "plate.toml")


def staggered_cylinder(sides=48):
    """Its upper ring is turned by half a side, so that from above the two rings interlace."""
    angles = np.arange(2 * sides) * np.pi / sides
    vertices = np.column_stack([np.cos(angles), np.sin(angles), np.arange(2 * sides) % 2])
    wall = [np.add(k, (0, 1, 2) if k % 2 else (0, 2, 1)) % (2 * sides) for k in range(2 * sides)]
    caps = [list(range(2 * sides - 2, -1, -2)), list(range(1, 2 * sides, 2))]
    return viewer.Scene.from_arrays(vertices, [*(face.tolist() for face in wall), *caps])


def samples(lines, step):
    """Points at even steps, the length that each stands for, and how far the pen has come."""
    found, come = [], 0
    for line in lines:
        along = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
        count = int(along[-1] / step) + 1
        marks = (np.arange(count) + 0.5) * along[-1] / count
        x, y = (np.interp(marks, along, axis) for axis in line.T)
        found.append(np.column_stack([x, y, np.full(count, along[-1] / count), come + marks]))
        come += along[-1] + 1e3
    return np.vstack(found)


def retraced(lines, pen=PEN):
    """The share of the pen's way that is within its width of earlier ink, crossings included."""
    marks, inked, again = samples(lines, pen / 4).tolist(), {}, 0
    for x, y, length, come in marks:
        column, row = int(x // pen), int(y // pen)
        near = (
            p for i in (-1, 0, 1) for j in (-1, 0, 1) for p in inked.get((column + i, row + j), ())
        )
        again += length * any(
            come - then > 2 * pen and (x - u) ** 2 + (y - v) ** 2 < (0.98 * pen) ** 2
            for u, v, then in near
        )
        inked.setdefault((column, row), []).append((x, y, come))
    return again / sum(mark[2] for mark in marks)


def extent(lines):
    return np.ptp(np.vstack(lines), axis=0)


def test_the_measure_sees_a_line_drawn_twice():
    line = np.array([(0.0, 0), (50, 0)])
    assert retraced([line, np.add(line, (0, 0.2))]) == pytest.approx(0.5, abs=0.01)
    assert retraced([line, np.add(line, (0, 0.31))]) == 0


@pytest.mark.parametrize("page", [None, A4])
def test_a_staggered_cylinder_is_one_solid_circle(tmp_path, page):
    camera = Camera((0, 0, 3), (0, 0, 0.5), orthographic=True)
    viewer.save(tmp_path / "a.svg", staggered_cylinder(), camera, page=page, **DRAWING)
    ((name, layer),) = layers(tmp_path / "a.svg").items()
    (circle,) = polylines(layer)
    radii = np.hypot(*(circle - (400, 300)).T)
    assert name.startswith("visible") and np.array_equal(circle[0], circle[-1])
    assert radii == pytest.approx(300 / (2.5 * np.tan(np.pi / 8)), rel=0.003)


@BOTH
def test_no_grey_shows_beside_the_circle(tmp_path, name):
    pictures, state = [], State(background=(1, 1, 1))
    for hidden in ("dashed", "removed"):
        options = DRAWING | {"hidden": hidden, "view": "top", "up": (0, 0, 1)}
        viewer.save(tmp_path / name, staggered_cylinder(), state=state, **options)
        pictures.append(rasterised(tmp_path / name))
    assert np.array_equal(*pictures) and pictures[0].min() < 60


@pytest.mark.parametrize("hidden", ["removed", "dashed", "dimmed"])
@BOTH
def test_a_plotter_hardly_retraces_a_machined_part(tmp_path, name, hidden):
    part = viewer.load(scenes.model_path("../cases/public/idler_riser.STL"))
    viewer.save(tmp_path / name, part, view="top", page=A4, **DRAWING | {"hidden": hidden})
    lines = on_paper(tmp_path / name)[1]
    assert samples(lines, 1)[:, 2].sum() > 2500
    assert retraced(lines) < 0.01 and len(lines) < 80


def test_the_pen_decides_which_lines_are_one(tmp_path):
    strip = placed(solids.box(), scaling((50, 0.25, 1)))
    for pen, length in ((0.3, 200), (0.7, 100)):
        viewer.save(tmp_path / "a.svg", strip, view="front", scale="1:1", pen=pen, **DRAWING)
        assert samples(on_paper(tmp_path / "a.svg")[1], 1)[:, 2].sum() == pytest.approx(
            length, abs=2
        )


@pytest.mark.parametrize("seed", range(6))
def test_whatever_is_left_out_has_ink_beside_it(seed):
    random, reach = np.random.default_rng(seed), 300
    bends = np.linspace(0, 20_000, 12)
    lines = [
        np.rint([bends + random.normal(0, 400, 12), random.normal(y, 150, 12)]).T[
            :: random.choice([1, -1])
        ]
        for y in random.uniform(0, 2500, 15)
    ]
    paths = Paths(np.vstack(lines), np.arange(16) * 12, np.zeros(15, int))
    paths = drawn_once(paths, np.full(15, float(reach)), Budget())
    left = np.split(paths.points, paths.starts[1:-1])
    joined = bridged(paths, np.full(len(left), float(reach)), Budget())
    before, after = samples(lines, 200), samples(left, 40)
    final = samples(np.split(joined.points, joined.starts[1:-1]), 40)

    def farthest(points, ink):
        return np.linalg.norm(points[:, None, :2] - ink[:, :2], axis=2).min(axis=1).max()

    assert farthest(before, after) < reach + 25 and farthest(before, final) < reach + 25
    assert farthest(after[::5], samples(lines, 40)) < 25
    assert after[:, 2].sum() < 0.7 * before[:, 2].sum() and len(joined.group) < len(left)


@pytest.mark.parametrize("page", [None, A4])
def test_visible_lines_are_thick_and_lie_over_hidden_ones(tmp_path, page):
    viewer.save(
        tmp_path / "a.svg", viewer.load("concave"), None, "hidden-line", page=page, hidden="dashed"
    )
    drawn = layers(tmp_path / "a.svg")
    widths = [float(layer.get("stroke-width")) for layer in drawn.values()]
    count = sum(name.startswith("hidden") for name in drawn)
    assert all(name.startswith("hidden") for name in list(drawn)[:count])
    assert max(widths[:count]) < min(widths[count:])


@pytest.mark.parametrize(
    "how",
    [
        {"camera": Camera((0, 0, 200), (0, 0, 0), orthographic=True), "page": A4},
        {"view": "front", "page": (100, 50), "size": (64, 900)},
        {"view": "back"},
    ],
)
@pytest.mark.parametrize("method", ["hidden-line", "object-space"])
@BOTH
def test_a_plate_of_100_mm_measures_100_mm(tmp_path, plate, name, method, how):
    viewer.save(tmp_path / name, plate, method=method, scale="1:1", **how)
    page, lines = on_paper(tmp_path / name)
    assert page == pytest.approx(how.get("page", (110, 60)), abs=0.001)
    assert extent(lines[-1:]) == pytest.approx((100, 50), abs=0.004)
    assert lines[-1].min(axis=0) == pytest.approx(np.subtract(page, (100, 50)) / 2, abs=0.004)


@pytest.mark.parametrize(("scale", "length"), [("1:4", 25), ("2.5:1", 250), (0.1, 10)])
def test_other_scales(tmp_path, plate, scale, length):
    viewer.save(tmp_path / "a.svg", plate, view="front", scale=scale, **DRAWING)
    assert extent(on_paper(tmp_path / "a.svg")[1])[0] == pytest.approx(length, abs=0.004)


@BOTH
def test_without_a_scale_the_drawing_fills_the_page(tmp_path, plate, name):
    viewer.save(tmp_path / name, plate, Camera((30, 0, 900), (30, 0, 0)), page=A4, **DRAWING)
    points = np.vstack(on_paper(tmp_path / name)[1])
    assert (points[:, 0].min(), points[:, 0].max()) == pytest.approx((10.5, 286.5), abs=0.01)


def test_a_drawing_that_does_not_fit_says_what_would(tmp_path, plate):
    with pytest.raises(SceneError, match=r"500.0 x 250.0 mm, and does not fit.*scale 2:1"):
        viewer.save(tmp_path / "a.pdf", plate, view="front", scale="5:1", page=A4, **DRAWING)
    with pytest.raises(SceneError, match="largest page"):
        viewer.save(tmp_path / "a.pdf", plate, view="front", scale="5000:1", **DRAWING)
    assert not (tmp_path / "a.pdf").exists()


@BOTH
def test_a_sheet_has_its_views_in_line_at_one_scale(tmp_path, plate, name):
    views = "right,bottom,front,back,top,left"
    viewer.save(tmp_path / name, plate, None, "hidden-line", view=views, scale="1:1")
    lines = on_paper(tmp_path / name)[1]
    boxes = np.array(
        [[*(line.min(axis=0) + line.max(axis=0)) / 2, *extent([line])] for line in lines]
    )
    top, *row, bottom = sorted(boxes.round(2).tolist(), key=lambda box: (round(box[1]), box[0]))
    assert [box[2:] for box in row] == [[5, 50], [100, 50], [5, 50], [100, 50]]
    assert top[2:] == bottom[2:] == [100, 5]
    assert [top[0], bottom[0]] == pytest.approx([row[1][0]] * 2, abs=0.011)
    assert [box[1] for box in row] == pytest.approx([row[0][1]] * 4, abs=0.011)
