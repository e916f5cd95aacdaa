"""Vector figures, read back by resvg, by PDFium, by vpype and as plain XML."""

import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import viewer
from tests import scenes
from tests.export.reading import LABEL, SVG, group, layers, lengths, pdf_page, polylines, rasterised
from viewer import Camera, SceneError, State
from viewer.analysis.batch import Batch
from viewer.export.figure.making import vector_methods
from viewer.export.writing import Output, write
from viewer.jit.budget import Cancelled
from viewer.rendering import make_request
from viewer.scene import gallery, solids
from viewer.scene.compose import joined, painted, placed, with_objects
from viewer.scene.objects import scaling, translation

FILLED = ["object-space", "bsp", "depth-sort"]
BOTH = pytest.mark.parametrize("suffix", [".svg", ".pdf"])
SIZE = (320, 240)
FRONT = Camera((0, 0, 9), (0, 0, 0), orthographic=True)
CORNER = Camera((4, 5, 6), (0, 0, 0))
SQUARE = solids.polygon([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])


@pytest.fixture
def figure(tmp_path):
    def save(scene, method, camera=None, state=None, suffix=".svg", **more):
        viewer.save(tmp_path / f"figure{suffix}", scene, camera, method, SIZE, state, **more)
        return tmp_path / f"figure{suffix}"

    return save


def around(array, side=3):
    padding = [(side // 2, side // 2)] * 2 + [(0, 0)] * (array.ndim - 2)
    return sliding_window_view(np.pad(array, padding, "edge"), (side, side), (0, 1))


def errors_away_from_edges(path, scene, camera=None, state=None, zoom=3):
    """Levels of colour by which the figure is off, where a pixel and its neighbours are alike."""
    frame = viewer.render(scene, camera, "zbuffer", (SIZE[0] * zoom, SIZE[1] * zoom), state)
    inner = (around(frame.face) == frame.face[..., None, None]).all(axis=(2, 3))
    assert (frame.face[inner] >= 0).sum() > 1000
    return np.abs(rasterised(path, zoom) - frame.color).max(axis=2)[inner]


@pytest.mark.parametrize("name", [*gallery.SCENES, "teapot.obj", "fandisk.obj"])
@pytest.mark.parametrize("method", FILLED)
def test_a_figure_matches_the_z_buffer(figure, method, name):
    name = {"city": "city:4", "knot": "knot:3000"}.get(name, name)
    scene = with_objects(
        viewer.load(scenes.model_path(name) if "." in name else name), overrides=()
    )
    camera = scene.setup.camera and replace(scene.setup.camera, near=None)  # or depths would fight
    errors = errors_away_from_edges(figure(scene, method, camera, State()), scene, camera, State())
    assert (errors > 2).mean() < 1e-3  # faces thinner than a pixel, which the z-buffer misses
    assert name == "city:4" or (errors > 40).sum() == 0


@pytest.mark.parametrize("case", ["inside", "orthographic", "cycle", "lattice", "survey"])
@pytest.mark.parametrize("method", FILLED)
def test_hard_cases_with_culling(figure, method, case):
    scene, camera = scenes.HARD_CASES[case](0)
    state = State(cull="back")
    errors = errors_away_from_edges(figure(scene, method, camera, state), scene, camera, state, 2)
    assert (errors > 2).mean() < 1e-3


@pytest.mark.parametrize("zoom", [1, 2.5])
@pytest.mark.parametrize("method", FILLED)
@BOTH
def test_no_crack_shows_the_background(figure, method, zoom, suffix):
    state = State(shading="none", background=(0, 0, 0))
    path = figure(painted(solids.knot(2000), (1, 1, 1)), method, state=state, suffix=suffix)
    picture = rasterised(path, zoom)[..., 0]
    size = picture.shape[::-1]
    covered = viewer.render(solids.knot(2000), size=size).face >= 0
    assert picture[around(covered, 5).all(axis=(2, 3))].min() >= 245
    assert picture.mean() / 255 == pytest.approx(covered.mean(), rel=0.02)


@pytest.mark.parametrize(
    ("name", "state", "levels"),
    [
        ("concave", State(fog="linear", fog_color=(1, 1, 1)), 3),
        ("moving", State(fog="exp2", shading="smooth"), 3),
        ("knot:1000", State(shading="smooth"), 4),
        ("knot:1000", State(shading="smooth", fog="linear"), 5),
    ],
)
@pytest.mark.parametrize("method", FILLED)
@BOTH
def test_fog_and_smooth_shading(figure, method, name, state, levels, suffix):
    scene = with_objects(viewer.load(name), overrides=())
    path = figure(scene, method, state=state, suffix=suffix)
    errors = errors_away_from_edges(path, scene, state=state, zoom=2)
    assert np.quantile(errors, 0.999) <= levels


@BOTH
def test_fog_on_a_floor_that_reaches_the_horizon(figure, suffix):
    floor = solids.polygon([(-90, 0, -90), (-90, 0, 90), (90, 0, 90), (90, 0, -90)])
    camera, state = (
        Camera((0, 1, 0), (1, 0.5, -3), up=(0.2, 1, 0)),
        State(fog="exp", fog_density=0.1),
    )
    path = figure(floor, "object-space", camera, state, suffix)
    levels = 3 if suffix == ".svg" else 4  # PDFium samples a gradient at 256 places
    assert errors_away_from_edges(path, floor, camera, state).max() <= levels


@pytest.mark.parametrize("method", ["bsp", "depth-sort"])
@BOTH
def test_glass_is_blended_in_the_methods_order(figure, method, suffix):
    scene = viewer.load("glass")
    expected = viewer.render(scene, method=method, size=SIZE).color
    inner = (around(expected, 5) == expected[..., None, None]).all(axis=(2, 3, 4))
    assert np.abs(rasterised(figure(scene, method, suffix=suffix)) - expected)[inner].max() <= 3


@pytest.mark.parametrize("method", FILLED)
def test_the_pieces_of_a_polygon_are_one_path(figure, method):
    diamond = solids.polygon([(0.5, 0, 1), (0, 0.5, 1), (-0.5, 0, 1), (0, -0.5, 1)])
    surfaces = group(figure(joined([SQUARE, diamond]), method, FRONT), "surfaces")
    wall, front = surfaces.iter(f"{SVG}path")
    assert [len(ring) - 1 for ring in polylines(wall)] == [4, 4]  # its outline, and the hole
    assert [len(ring) - 1 for ring in polylines(front)] == [4]


@pytest.mark.parametrize("state", [State(), State(shading="smooth"), State(fog="linear")])
@pytest.mark.parametrize("method", FILLED)
def test_coplanar_neighbours_of_one_colour_are_one_path(figure, method, state):
    corners = solids.box().triangles().reshape(-1, 3)
    cube = viewer.Scene.from_arrays(corners, np.arange(36).reshape(12, 3))
    path = figure(cube, method, CORNER, state)
    assert [len(ring) - 1 for ring in polylines(group(path, "surfaces"))] == [4, 4, 4]
    assert errors_away_from_edges(path, cube, CORNER, state).max() <= 3


def test_a_machined_part_has_a_path_for_each_colour(figure):
    path = figure(viewer.load(scenes.model_path("../cases/public/featuretype.STL")), "object-space")
    fills = [element.get("fill") for element in group(path, "surfaces").iter(f"{SVG}path")]
    assert 20 < len(fills) == len(set(fills)) < 100


def test_glass_of_one_colour_still_darkens_where_it_overlaps(figure):
    corners = SQUARE.triangles().reshape(-1, 3)
    faces, color = np.arange(12).reshape(4, 3), (1, 1, 1, 0.5)
    panes = viewer.Scene.from_arrays(np.vstack([corners, corners + 0.5]), faces, color)
    state = State(blend=True, shading="none", background=(0, 0, 0))
    path = figure(panes, "bsp", FRONT, state)
    assert len(polylines(group(path, "surfaces"))) == 2
    assert rasterised(path)[120, 160, 0] == pytest.approx(191, abs=2)


@pytest.mark.parametrize("method", FILLED)
def test_a_filled_figure_gets_the_line_drawings_lines(figure, method):
    scene, options = viewer.load("piercing"), {"edges": "features", "hidden": "dashed"}
    alone = layers(figure(scene, "hidden-line", **options))
    path = figure(scene, method, **options)
    over = {name: layer for name, layer in layers(path).items() if name}
    assert list(over) == list(alone) and len(alone) > 2
    assert all(np.array_equal(lengths(over[name]), lengths(alone[name])) for name in alone)
    assert path.read_text().index('id="surfaces"') < path.read_text().index('id="hidden-')
    assert set(layers(figure(scene, method, edges="none"))) == {None}


@pytest.mark.parametrize(("color", "ink"), [((0.9, 0.8, 0.3), 0), ((0.05, 0.05, 0.1), 240)])
@BOTH
def test_outlines_stand_out_from_the_fills(figure, color, ink, suffix):
    path = figure(painted(solids.box(), color), "bsp", view="iso", edges="all", suffix=suffix)
    assert rasterised(path, 4)[480, 640, 0] == pytest.approx(ink, abs=2)  # the nearest corner


@BOTH
def test_a_line_drawing_matches_its_picture(figure, suffix):
    scene, state = viewer.load("still-life"), State(background=(1, 1, 1))
    options = {"edges": "features", "hidden": "dimmed"}
    inked = rasterised(figure(scene, "hidden-line", None, state, suffix, **options))[..., 0] < 240
    drawn = viewer.render(scene, None, "hidden-line", SIZE, state, **options).face >= 0
    assert around(inked).any(axis=(2, 3))[drawn].all()
    assert around(drawn).any(axis=(2, 3))[inked].mean() > 0.995


def test_each_kind_of_line_has_a_layer(figure):
    assert set(layers(figure(viewer.load("piercing"), "hidden-line", edges="features"))) == {
        "visible-borders",
        "visible-intersections",
    }
    cube = layers(figure(solids.box(), "hidden-line", CORNER, hidden="dashed"))
    assert list(cube) == ["hidden-creases", "visible-silhouettes", "visible-creases"]
    assert [len(line) for line in polylines(cube["visible-silhouettes"])] == [7]
    assert cube["hidden-creases"].get("stroke-dasharray")


def test_a_grid_is_drawn_in_long_straight_strokes(figure):
    x, y = np.meshgrid(*[np.linspace(-1, 1, 11)] * 2)
    drawn = layers(figure(solids.sheet(np.stack([x, y, 0 * x], axis=-1)), "hidden-line", CORNER))
    assert [len(line) for line in polylines(drawn["visible-edges"])] == [2] * 18
    assert [len(line) for line in polylines(drawn["visible-borders"])] == [5]


def test_nothing_is_drawn_twice(figure):
    def total(scene):
        path = figure(scene, "hidden-line", FRONT, hidden="dimmed")
        return lengths(ElementTree.parse(path).getroot()).sum()

    side = total(SQUARE) / 4
    assert total(solids.box()) == pytest.approx(4 * side)
    beside = placed(SQUARE, translation((2, 1, 0)))  # it shares half of a side
    assert total(joined([SQUARE, beside])) == pytest.approx(7.5 * side, 1e-4)


def test_depth_cueing_becomes_opacity(figure):
    root = ElementTree.parse(figure(solids.box(), "hidden-line", CORNER, depth_cue=True))
    assert len({path.get("stroke-opacity") for path in root.iter(f"{SVG}path")}) > 4


def test_a_page_for_a_plotter(figure):
    speck = placed(SQUARE, scaling((1e-4,) * 3) @ translation((0, 2, 0)))
    path = figure(
        joined([solids.box(), speck]), "hidden-line", CORNER, page=(297, 210), hidden="dashed"
    )
    root = ElementTree.parse(path).getroot()
    assert (root.get("width"), root.get("height")) == ("297mm", "210mm")
    assert root.find(f".//{SVG}rect") is None and "dasharray" not in path.read_text()
    millimetre = float(root.get("viewBox").split()[2]) / 297
    assert lengths(root).min() >= 0.2 * millimetre
    assert lengths(layers(path)["hidden-creases"]) / millimetre == pytest.approx(1.5, abs=0.1)


@pytest.mark.skipif(not shutil.which("vpype"), reason="vpype is not installed")
def test_vpype_reads_a_line_drawing(figure):
    path = figure(solids.box(), "hidden-line", CORNER, page=(297, 210), hidden="dimmed")
    report = subprocess.check_output(["vpype", "read", str(path), "stat"], text=True)
    totals = report[report.index("Totals") :]
    root = ElementTree.parse(path).getroot()
    to_css_pixels = 297 / 25.4 * 96 / float(root.get("viewBox").split()[2])
    assert "Layer count: 3" in totals and "visible-silhouettes" in report
    drawn = float(re.search(r"Length: ([\d.]+)", totals)[1])
    assert drawn == pytest.approx(lengths(root).sum() * to_css_pixels, 1e-4)


@pytest.mark.parametrize("method", [*FILLED, "hidden-line"])
def test_an_empty_view_and_a_partial_one(figure, method):
    away = Camera((0, 0, 5), (0, 0, 9))
    dashed = {"hidden": "dashed"} if method == "hidden-line" else {}
    for page in (None, (100, 100)):
        assert polylines(ElementTree.parse(figure(SQUARE, method, away, page=page, **dashed))) == []
    assert polylines(ElementTree.parse(figure(SQUARE, method, steps=0))) == []
    scene = viewer.load("cyclic-overlap")
    steps = viewer.render(scene, method=method, size=SIZE).steps
    assert figure(scene, method, steps=steps).read_text() == figure(scene, method).read_text()


def test_names_and_captions_stay_text(figure):
    words = '</title><script>"&]]>\x00\udc80é'
    scene = with_objects(replace(SQUARE, name=words), name=words)
    scene = replace(scene, setup=replace(scene.setup, caption=words))
    path = figure(scene, "object-space")
    root, expected = ElementTree.parse(path), '</title><script>"&]]>\ufffd\ufffdé'
    assert root.find(f"{SVG}title").text == root.find(f"{SVG}desc").text == expected
    assert group(path, "object-1").get(LABEL) == expected
    about = pdf_page(figure(scene, "object-space", suffix=".pdf")).pdf.get_metadata_dict()
    assert about["Title"] == about["Subject"] == expected.replace("\ufffd", " ")


def test_refusals_leave_the_old_file(figure):
    path = figure(SQUARE, "object-space")
    before = path.read_bytes()
    assert set(vector_methods()) == {*FILLED, "hidden-line"}
    with pytest.raises(SceneError, match=r"zbuffer has no vector form.*object-space"):
        figure(SQUARE, "zbuffer")
    with pytest.raises(SceneError, match="page size"):
        figure(SQUARE, "hidden-line", page=(0, 10))
    batch = Batch()
    batch.cancel()
    with pytest.raises(Cancelled):
        write(Output(path), make_request(SQUARE, method="object-space"), batch)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]
