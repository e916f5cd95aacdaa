"""Pictures and animations show their frames, and are written whole or not at all."""

import io
import os
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageSequence

import viewer
from viewer.analysis.batch import Batch
from viewer.analysis.comparison import with_method
from viewer.analysis.difference import WRONG
from viewer.export import animation, pictures
from viewer.export.text_layout import PAPER, font, wrapped
from viewer.export.writing import Output, write
from viewer.jit.budget import Cancelled
from viewer.methods import registry
from viewer.pipeline.explanation import on_screen
from viewer.pipeline.run import run
from viewer.rendering import make_request

WRITERS = [
    lambda path, *given: write(Output(path), *given),
    pictures.write_comparison,
    pictures.write_sheet,
    lambda *given: animation.write_steps_gif(*given, frames=3),
    lambda *given: animation.write_turntable_gif(*given, frames=3),
]


@pytest.fixture(autouse=True)
def _few_methods(monkeypatch):
    monkeypatch.setattr(registry, "names", lambda: ["gl", "zbuffer", "painter", "backface"])


def request_for(scene="cyclic-overlap", size=(320, 240), **more):
    return make_request(viewer.load(scene), method="painter", size=size, **more)


def frames_of(path):
    with Image.open(path) as gif:
        return [np.array(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]


def occurrences(picture, part):
    """How many times `part` appears in `picture`, pixel for pixel."""
    height, width, _ = part.shape
    differs = (picture != PAPER).any(axis=-1)
    corners = np.argwhere(differs[1:, 1:] & ~differs[:-1, 1:] & ~differs[1:, :-1]) + 1
    return sum(np.array_equal(picture[y : y + height, x : x + width], part) for y, x in corners)


class InterruptedBatch(Batch):
    """Is cancelled when it has handed out `count` budgets."""

    def __init__(self, count):
        super().__init__()
        self.count = count

    def budget(self, limit=None):
        self.count -= 1
        self.cancelled |= self.count < 0
        return super().budget(limit)


def test_a_frame_displays_itself():
    frame = run(request_for())
    assert np.array_equal(Image.open(io.BytesIO(frame._repr_png_())), frame.color)


def test_npz_holds_the_three_arrays(tmp_path):
    write(Output(tmp_path / "a.npz"), request_for(), Batch())
    frame = run(request_for())
    with np.load(tmp_path / "a.npz") as saved:
        assert {name: saved[name].dtype for name in saved} == {
            "color": np.uint8,
            "depth": np.float32,
            "face": np.int32,
        }
        assert all(np.array_equal(saved[name], getattr(frame, name)) for name in saved)


def test_a_comparison_holds_both_frames_and_every_wrong_pixel(tmp_path):
    found = pictures.write_comparison(tmp_path / "a.png", request_for(), Batch())
    picture = np.array(Image.open(tmp_path / "a.png"))
    difference = np.array(pictures.difference_image(found.pictures[0].frame, found.difference))
    for part in (
        found.pictures[0].frame.color[..., :3],
        found.pictures[1].frame.color[..., :3],
        difference,
    ):
        assert occurrences(picture, part) == 1
    marked = (difference == pictures.KIND_COLORS[WRONG]).all(axis=-1)
    assert marked.any() and np.array_equal(marked, found.difference.kinds == WRONG)


def test_a_sheet_shows_each_method_and_survives_one_that_fails(tmp_path):
    def refuse(_job):
        raise viewer.SceneError("it needs more memory than the limit allows " * 9)

    request = request_for()
    failing = replace(request, method=replace(request.method, name="failing", draw=refuse))
    entries = pictures.write_sheet(tmp_path / "a.png", failing, Batch())
    assert [bool(entry.failure) for entry in entries] == [False] * 4 + [True]
    sheet = np.array(Image.open(tmp_path / "a.png"))
    for name in registry.names():
        assert occurrences(sheet, run(with_method(request, name)).color[..., :3])


@pytest.mark.parametrize("size", [(1, 1), (7, 900), (1500, 3), (300, 200)])
@pytest.mark.parametrize("write", [pictures.write_comparison, pictures.write_sheet])
def test_no_lettering_reaches_the_edge(tmp_path, write, size):
    request = request_for(size=size)
    scene = replace(request.scene, name="a very long\nname " * 50 + "W" * 500)
    write(tmp_path / "a.png", replace(request, scene=scene), Batch())
    picture = np.array(Image.open(tmp_path / "a.png"))
    assert all((edge == PAPER).all() for edge in (picture[:8], picture[-8:], picture[:, -8:]))


def test_wrapping_loses_no_word_until_the_lines_run_out():
    text, face = "one two three four five six seven eight nine ten", font(14)
    assert " ".join(wrapped(text, face, 90)) == text
    first, last = wrapped(text, face, 90, most_lines=2)
    assert last.endswith("…") and max(map(face.getlength, (first, last))) <= 90


def test_a_step_through_shows_each_step_with_its_marks_and_then_the_result(tmp_path):
    request = request_for()
    assert animation.write_steps_gif(tmp_path / "a.gif", request, Batch()) == 4
    shown, above_caption = frames_of(tmp_path / "a.gif"), np.s_[:170]
    for step, image in zip((1, 2, 3, None), shown, strict=True):
        frame = run(replace(request, steps=step))
        changed = (np.abs(image - frame.color[..., :3].astype(int)) > 16).any(axis=-1)
        assert 0 < changed[above_caption].mean() < 0.06 if step else not changed[:170].any()
        assert (image[190:] > 230).all(axis=-1).sum() > 100  # the caption's white letters


def test_steps_rise_and_do_not_keep_to_one_column():
    for total in range(1, 300):
        steps = animation._chosen_steps(total, 47, 800)
        assert steps == sorted(set(steps)) and 1 <= steps[0] <= steps[-1] <= total
        assert len(steps) == min(total, 47)
    columns = np.array(animation._chosen_steps(800 * 600, 39, 800)) % 800
    assert len(set(columns // 100)) == 8


def test_a_turntable_goes_once_around(tmp_path):
    camera = viewer.Camera((0, 1, 5), (0, 0, 0))
    request = request_for("piercing", camera=camera, size=(80, 60))
    animation.write_turntable_gif(tmp_path / "a.gif", request, Batch(), frames=4)
    eyes = [(0, 1, 5), (5, 1, 0), (0, 1, -5), (-5, 1, 0)]
    for eye, image in zip(eyes, frames_of(tmp_path / "a.gif"), strict=True):
        frame = run(replace(request, camera=replace(camera, eye=eye)))
        assert (image == frame.color[..., :3]).mean() > 0.999


def test_marks_are_cut_at_the_near_plane_and_the_pictures_edge():
    view = request_for(camera=viewer.Camera((0, 0, 5), (0, 0, 0))).view
    eye = np.array(view.eye)
    ahead, behind = np.add(eye, [(0, 0, -view.far), (0, 0, 1)])
    segments = on_screen(np.array([[ahead, behind], [behind, behind]]), view)
    assert segments == pytest.approx(np.array([[(159.5, 119.5)] * 2]))
    flat = np.array([[(-1e9, 5), (1e9, 5)], [(-9, -9), (-5, 50)], [(np.nan, 0), (1, 1)]])
    assert on_screen(flat, view) == pytest.approx(np.array([[(-1, 5), (320, 5)]]), abs=1e-3)


@pytest.mark.parametrize("write", WRITERS)
def test_cancelling_at_any_point_leaves_the_old_file(tmp_path, write):
    path, request = tmp_path / "out.png", request_for(size=(16, 12))
    path.write_text("old")
    for count in range(99):
        try:
            write(path, request, InterruptedBatch(count))
        except Cancelled:
            assert (os.listdir(tmp_path), path.read_text()) == (["out.png"], "old")
        else:
            break
    assert count > 1 and path.read_bytes() != b"old"


@pytest.mark.parametrize("write", WRITERS)
def test_an_interrupt_while_writing_leaves_nothing(tmp_path, monkeypatch, write):
    def interrupt(_descriptor):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path / "out.png", request_for(size=(16, 12)), Batch())
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("write", WRITERS)
def test_an_unwritable_place_is_refused_before_any_work(tmp_path, write):
    with pytest.raises(viewer.SceneError, match="there is no folder"):
        write(tmp_path / "no" / "out.png", request_for(), InterruptedBatch(0))
