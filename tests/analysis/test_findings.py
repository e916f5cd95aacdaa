"""Each cause is named in seeded scenes, and its remedy is typed and put to Embree."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import viewer
from tests.oracle import Oracle
from tests.scenes import HARD_CASES, model_path
from viewer.analysis.batch import Batch
from viewer.analysis.verdict.judge import Judge
from viewer.cli.main import main
from viewer.methods import registry
from viewer.rendering import make_request
from viewer.scene import gallery
from viewer.scene.objects import rotation

SIZE = (160, 120)
CASES = Path(__file__).parents[1] / "fixtures" / "depth"
SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
PICTURE = ["--size", "160x120"]


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([*map(str, words), *PICTURE, "--json"])
        out, err = capsys.readouterr()
        assert status == 0, err
        return json.loads(out)

    return run


def sheets(random, *layers, head="", eye=(0, 0, 5)):
    """Parallel squares at a random tilt, each a (name, half side, height, more TOML)."""
    turn = rotation((*random.normal(size=2), 0.3), random.uniform(15, 45))[:3, :3]
    text = f"version = 1\n{head}\n[camera]\neye = {list(eye)}\n"
    for (name, size, height, more), color in zip(layers, ("red", "sky", "yellow")):
        corners = ((SQUARE * size + (0, 0, height)) @ turn).tolist()
        text += f'[[object]]\nname = "{name}"\npolygon = {corners}\ncolor = "{color}"\n{more}\n'
    Path("scene.toml").write_text(text)
    return "scene.toml"


def poster(random, height, more=""):
    return sheets(random, ("wall", 1.5, 0, ""), ("poster", random.uniform(0.6, 1), height, more))


def wall_last(random, more=""):
    return sheets(random, ("poster", 1, 0.5, more), ("wall", 1.5, 0, ""))


def one_object(random):
    scene = viewer.load(poster(random, 0))
    Path("scene.toml").write_text(
        "version = 1\n[camera]\neye = [0, 0, 5]\n[[object]]\n"
        f"vertices = {scene.vertices.tolist()}\n"
        'faces = [[0, 1, 2, 3], [4, 5, 6, 7]]\ncolors = ["red", "sky"]'
    )
    return "scene.toml"


def square_on(more):
    """The depths of the two are equal to the last bit."""
    Path("scene.toml").write_text(
        'version = 1\n[camera]\neye = [0, 0, 5]\n[[object]]\nshape = "square"\ncolor = "red"\n'
        f'[[object]]\nshape = "square"\ncolor = "sky"\n{more}'
    )
    return "scene.toml"


def behind_glass(random, height):
    layers = ("wall", 1.5, 0, ""), ("poster", 0.6, height, ""), ("pane", 1.8, 0.2, "opacity = 0.5")
    return sheets(random, *layers)


def glass(random):
    panes = [(f"pane {k}", 1, height, "opacity = 0.5") for k, height in enumerate((0.6, -0.6, 0))]
    return sheets(random, *panes)


def eye(random):
    return f"--eye {random.uniform(-2, 2)} {random.uniform(1, 2)} 5"


# The cause, a scene, its flags, and words that the message must have.
FAULTS = {
    "16 bits": ("z-fighting", lambda r: poster(r, 0.004), "--depth-bits 16 --near 0.01", "16-bit"),
    "close near": ("z-fighting", lambda r: poster(r, 0.002), "--near 0.0001", '"poster" is'),
    "parallel": (
        "z-fighting",
        lambda r: poster(r, 0.002),
        "--orthographic --depth-bits 16 --near -900 --far 900",
        "one step",
    ),
    "decal": ("coplanar", lambda r: poster(r, 0), "", '"poster" and "wall"'),
    "own decal": ("coplanar", one_object, "", "in one place"),
    "square on": ("coplanar", lambda _: square_on("scale = 0.5"), "", "in one place"),
    "duplicate": ("coplanar", lambda _: square_on(""), "--orthographic", "in one place"),
    "one offset": (
        "z-fighting",
        lambda r: poster(r, 0.002),
        "--near 0.0003 --polygon-offset 0 1",
        "one step",
    ),
    "narrow": ("z-fighting", lambda r: poster(r, 0.002), "--depth-range .5 .50001", "glDepthRange"),
    "near": ("near-plane", lambda r: poster(r, 0.5), "--near 4.8", "near plane at 4.8"),
    "far": ("far-plane", lambda r: poster(r, 0.5), "--far 5", "far plane at 5"),
    "no test": ("depth-state", wall_last, "--no-depth-test", "depth test is off"),
    "greater": ("depth-state", wall_last, "--depth-func greater --clear-depth 0", "GL_GREATER"),
    "no mask": ("depth-state", wall_last, "--no-depth-mask", "glDepthMask"),
    "range": ("depth-state", wall_last, "--depth-range 1 0", "GL_LESS"),
    "flat range": ("depth-state", lambda r: poster(r, 1), "--depth-range .5 .5", "one depth"),
    "clear": ("depth-state", wall_last, "--clear-depth 0.5", "glClearDepth(0.5)"),
    "own state": (
        "depth-state",
        lambda r: wall_last(r, "state = { depth_test = false }"),
        "",
        'off for "poster"',
    ),
    "own mask": (
        "depth-state",
        lambda r: wall_last(r, "state = { depth_mask = false }"),
        "",
        'glDepthMask(GL_FALSE) for "poster"',
    ),
    "own range": (
        "depth-state",
        lambda r: wall_last(r, "state = { depth_range = [0.9, 1] }"),
        "",
        "glDepthRange(0.9, 1) and the other with glDepthRange(0, 1)",
    ),
    "own cull": (
        "winding",
        lambda r: wall_last(r, 'state = { cull = "front" }'),
        "",
        'glCullFace(GL_FRONT) for "poster"',
    ),
    "pushed out": ("depth-state", wall_last, "--polygon-offset 0 1e8", "behind the cleared depth"),
    "offset": (
        "depth-state",
        lambda r: poster(r, 0.05, "state = { polygon_offset = [0, 3e6] }"),
        "",
        "glPolygonOffset",
    ),
    "front": ("winding", lambda r: f"convex {eye(r)}", "--cull front", "GL_FRONT"),
    "clockwise": ("winding", lambda r: f"concave {eye(r)}", "--cull back --front-face cw", "GL_CW"),
    "glass": ("blend-order", glass, "--blend", '"pane 0" is see-through'),
    "no writes": ("blend-order", glass, "--blend --no-depth-mask", "see-through"),
    "glass first": (
        "blend-order",
        lambda r: wall_last(r, "opacity = 0.5\nstate = { blend = true, depth_mask = false }"),
        "",
        '"poster" is see-through',
    ),
    "cycle": ("method", lambda r: f"cyclic-overlap {eye(r)}", "--method painter", "cycle"),
    "piercing": (
        "method",
        lambda r: f"piercing {eye(r)}",
        "--method painter --key centre",
        "pierc",
    ),
    "concave": ("method", lambda r: f"concave {eye(r)}", "--method backface", "concave solid"),
}


def embree_finds(command, line, method):
    """The wrong pixels of that command's picture, with no near or far plane to excuse any."""
    report = command("render", *line, *["--instead", "gl"] * (method == "gl"), "--out", "a.npz")
    camera = replace(viewer.Camera(**report["camera"]), near=1e-3, far=1e6)
    return Oracle(viewer.load(line[0]), camera, SIZE).wrong(np.load("a.npz")["face"])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("fault", FAULTS)
def test_the_cause_is_named_and_its_remedy_cures_it(command, fault, seed):
    cause, make, flags, words = FAULTS[fault]
    line = f"{make(np.random.default_rng(seed))} {flags}".split()
    findings = command("compare", *line)["findings"]
    assert {finding["cause"] for finding in findings} == {cause}
    assert [f["pixels"] for f in findings] == sorted((f["pixels"] for f in findings), reverse=True)
    for finding in findings:
        assert words in finding["message"] and finding["pixels_left"] == 0
        if cause not in ("coplanar", "blend-order"):  # Embree's polygons cannot tell of those
            before = len(embree_finds(command, line, finding["method"]))
            assert finding["pixels"] == pytest.approx(before, rel=0.02, abs=3)
        cured = [*line, *finding["remedy"]]
        assert command("compare", *cured)["findings"] == []
        assert embree_finds(command, cured, finding["method"]) == []


@pytest.mark.parametrize("seed", range(3))
def test_a_decal_shows_whole_with_its_remedy(command, seed):
    file = poster(np.random.default_rng(seed), 0)
    (finding, *_), scene = command("compare", file)["findings"], viewer.load(file)
    command("render", file, "--method", finding["method"], *finding["remedy"], "--out", "a.npz")
    alone = viewer.Scene.from_arrays(scene.vertices[4:], [[0, 1, 2, 3]])
    assert Oracle(alone, scene.setup.camera, SIZE).wrong(np.load("a.npz")["face"].clip(0) - 1) == []


def test_glass_has_the_colour_of_the_sum_with_its_remedy(command):
    line = [glass(np.random.default_rng(0)), "--blend", "--shading", "none", "--method", "gl"]
    command("render", *line, *command("compare", *line)["findings"][0]["remedy"], "--out", "a.npz")
    front, back, middle = viewer.load(line[0]).colors[:, :3]
    mixed = front / 2 + middle / 4 + back / 8 + np.divide(viewer.State().background, 8)
    assert np.load("a.npz")["color"][60, 80, :3] == pytest.approx(255 * mixed, abs=2)


def test_the_far_wall_gives_its_gap_and_its_step(command):
    report = command("compare", CASES / "far-wall.toml", "--method", "raycast-bvh")
    (finding,) = report["findings"]
    assert (finding["method"], finding["cause"], finding["remedy"][0]) == (
        "gl",
        "z-fighting",
        "--near",
    )
    # A step of 24 bits at distance z is z * z / near / 2**24.
    assert "0.5 nearer" in finding["message"] and "is 0.59" in finding["message"]
    assert not report["agree"] and report["pixels"]["wrong"] == finding["pixels"]
    assert report["wrong_pixels"] == {"gl": finding["pixels"], "raycast-bvh": 0}
    assert (
        report["verdict"].startswith("OpenGL has") and "raycast-bvh is right" in report["verdict"]
    )


def test_a_thin_gap_is_no_excused_tie(command):
    findings = command("compare", CASES / "thin-gap.toml", "--near", 0.003)["findings"]
    assert {(f["cause"], f["pixels_left"]) for f in findings} == {("z-fighting", 0)}


def test_an_inside_out_mesh_is_cured_by_the_other_front_face(command):
    report = command("compare", CASES / "inside-out.obj", "--cull", "back")
    assert report["agree"] and report["verdict"].startswith("Both are wrong")
    assert [(f["cause"], f["remedy"]) for f in report["findings"]] == [
        ("winding", ["--front-face", "cw"])
    ] * 2


def test_one_cause_behind_another_is_cured_with_it(command):
    line = ["still-life", "--near", 5, "--no-depth-test", "--cull", "front", "--far", 6]
    findings = command("compare", *line)["findings"]
    assert len({finding["cause"] for finding in findings}) >= 3
    for finding in findings:
        assert command("compare", *line, *finding["remedy"])["findings"] == []


def test_a_method_that_ignores_offsets_is_offered_one_that_obeys_them(command):
    report = command("compare", poster(np.random.default_rng(0), 0), "--method", "zbuffer-hier")
    (finding,) = (f for f in report["findings"] if f["method"] == "zbuffer-hier")
    assert finding["remedy"] == ["--method", "zbuffer", "--decal", "poster"]


def test_edges_excuse_nothing_inside_an_area_that_is_wrong():
    request = make_request(viewer.load("knot"), None, "zbuffer", SIZE, viewer.State(cull="front"))
    judgement = Judge(request, Batch()).draw(request)
    right = judgement.causes == 0
    is_alone = right[1:-1, 1:-1] & (sliding_window_view(right, (3, 3)).sum(axis=(2, 3)) == 1)
    assert is_alone.sum() < 0.005 * judgement.wrong  # a few triangles are seen edge-on


def test_shadows_are_named_as_the_difference(command):
    report = command("compare", "still-life", "--method", "raycast-bvh", "--shadows")
    assert report["verdict"].endswith("as only one has shadows.")


def test_a_ground_that_the_drivers_clipping_loses_has_a_remedy(command):
    findings = command("compare", CASES.parent / "ground.toml", "--near", 1e-5)["findings"]
    assert {(f["remedy"][0], f["pixels_left"]) for f in findings} == {("--near", 0)}


def test_a_remedy_may_begin_with_a_change_for_the_worse(command):
    poster = "poster", 1, 0, "state = { polygon_offset = [-1, -4] }"
    sign = "sign", 0.2, -0.3, "state = { depth_test = false }"
    file = sheets(np.random.default_rng(0), ("wall", 1.5, 0, ""), poster, sign)
    remedies = {tuple(finding["remedy"]) for finding in command("compare", file)["findings"]}
    assert remedies == {("--no-object-state", "--decal", "poster")}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("cause", "height", "flags"), [("z-fighting", 0.002, "--near 0.0001"), ("coplanar", 0, "")]
)
def test_a_fault_behind_glass_keeps_its_own_cause(command, cause, height, flags, seed):
    line = f"{behind_glass(np.random.default_rng(seed), height)} --blend {flags}".split()
    findings = command("compare", *line)["findings"]
    assert {(f["cause"], f["pixels_left"]) for f in findings} == {(cause, 0)}
    assert all(f["message"].startswith('Behind the glass, "poster"') for f in findings)
    picture = "--method", findings[0]["method"], "--shading", "none", "--out", "a.npz"
    command("render", *line, *findings[0]["remedy"], *picture)
    _, poster, pane = viewer.load(line[0]).colors[:, :3]
    middle = np.load("a.npz")["color"][55:65, 75:85, :3]
    assert np.abs(middle - 255 * (poster + pane) / 2).max() <= 2


def test_a_finding_that_both_pictures_share_is_printed_once(capsys):
    main(["compare", str(CASES / "inside-out.obj"), "--cull", "back", *PICTURE])
    out = capsys.readouterr().out
    assert out.count("Both: winding") == out.count("Add: --front-face cw") == 1


def test_a_plane_may_cut_what_is_behind_an_orthographic_eye(command):
    file = sheets(np.random.default_rng(0), ("wall", 9, 3, ""), eye=(0, 0, 1))
    (finding, *_) = command("compare", file, "--orthographic", "--near", 0)["findings"]
    assert "behind the eye" in finding["message"] and finding["pixels_left"] == 0


def test_compare_its_table_and_bench_count_alike(command):
    line = ["depth-precision", "--eye", 2.6, 1.1, 4.4]
    alone = command("compare", *line)["wrong_pixels"]
    table = {row["method"]: row for row in command("compare", *line, "--all")["results"]}
    timed = command("bench", *line, "--method", "gl,zbuffer", "--frames", 1)["results"]
    assert min(alone.values()) > 100
    assert alone == {name: table[name]["wrong_pixels"] for name in alone}
    assert alone == {row["method"]: row["wrong_pixels"] for row in timed if not row["is_peer"]}


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("convex", 0),
        ("convex --strict", 0),
        ("glass", 0),
        ("glass --strict", 1),
        ("piercing --all --strict", 1),
    ],
)
def test_only_strict_makes_a_finding_a_failure(line, status):
    assert main(["compare", *line.split(), *PICTURE]) == status


@pytest.mark.parametrize("which", ["postr", "7", "0-99999"])
def test_a_decal_that_is_not_there_is_refused(capsys, which):
    assert main(["compare", "piercing", "--decal", which, *PICTURE]) == 2
    assert "piercing" in capsys.readouterr().err


def causes_in(scene, camera, methods, size=(320, 240)):
    judge = Judge(make_request(scene, camera, size=size), Batch())
    found = {m: judge.draw(make_request(scene, camera, m, size)).counts for m in methods}
    return {method: set(counts) for method, counts in found.items() if counts}


@pytest.mark.parametrize("name", sorted(set(gallery.SCENES) - {"z-fighting", "glass"}))
def test_the_gallery_raises_no_finding(name):
    exact = [m for m in viewer.methods() if registry.find(m).exact and m != "raycast"]
    assert causes_in(viewer.load(name), None, exact, SIZE) == {}


@pytest.mark.parametrize("name", ["suzanne.obj", "teapot.obj", "fandisk.obj", "stanford-bunny.obj"])
def test_real_models_raise_no_finding(name):
    assert causes_in(viewer.load(model_path(name)), None, ["gl", "zbuffer", "bsp"]) == {}


@pytest.mark.parametrize("case", sorted(set(HARD_CASES) - {"inside"}))
def test_the_true_picture_is_embrees(case):
    scene, camera = HARD_CASES[case](1)
    triangle = Judge(make_request(scene, camera, size=SIZE), Batch()).truth.triangle
    face = np.where(triangle < 0, -1, scene.mesh.face[triangle])
    unclipped = (
        camera if camera.orthographic else replace(camera, near=1e-6 * scene.mesh.scene_radius)
    )
    assert Oracle(scene, unclipped, SIZE).wrong(face) == []
