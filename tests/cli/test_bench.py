"""The benchmark measures what it says. Nothing here depends on how fast the machine is."""

import csv
import io
import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numba.core.compiler_lock import global_compiler_lock
from PIL import Image

import viewer
from viewer.analysis.batch import Batch
from viewer.benchmark import peers, sweep
from viewer.benchmark.timing import Result, Subject, Workload, benchmark, median_of, orbit
from viewer.jit.budget import Budget
from viewer.jit.compile_events import working_clock
from viewer.jit.time_limit import limited
from viewer.methods import registry
from viewer.pipeline.run import run
from viewer.rendering import make_request

SIZE = (64, 48)
QUICK = "--size 64x48 --frames 2 --timeout 120"


def results_of(method, frames=3, time_limit=120):
    scene = viewer.load("convex")
    workload = Workload(scene, orbit(scene, SIZE, frames), SIZE, time_limit)
    return list(benchmark(workload, [Subject(method, {})], Batch(), lambda _: None))


def test_each_method_is_reported_for_each_scene(cli):
    line = f"bench convex --method zbuffer,painter piercing --method gl --key centre {QUICK} --json"
    rows = {(row["scene"], row["method"]): row for row in cli(line).report["results"]}
    assert len([row for row in rows.values() if not row["is_peer"]]) == 6
    painter = rows["piercing", "painter"]
    assert painter["wrong_pixels"] > 0 == rows["piercing", "zbuffer"]["wrong_pixels"]
    assert (painter["options"], painter["counters"]["sorted"]) == ({"key": "centre"}, 3)
    assert painter["ratio"] == painter["frame_seconds"] / painter["peer_seconds"]
    assert rows["convex", "driver"]["frames"] == painter["frames"] == 2
    assert rows["convex", "gl"]["peak_bytes"] is None


def test_a_name_stays_text_in_csv(cli):
    Path('=1+1,"a".obj').write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    out = cli(f'bench =1+1,"a".obj --method zbuffer {QUICK} --csv').out
    row = list(csv.DictReader(io.StringIO(out)))[-1]
    assert (row["scene"], row["counters.triangles"]) == ('\'=1+1,"a"', "1")


def test_method_and_peer_take_turns_on_new_cameras(monkeypatch):
    turns, zbuffer = [], registry.find("zbuffer")

    def draw(job):
        turns.append(("method", job.view))
        zbuffer.draw(job)

    monkeypatch.setattr(peers.Driver, "seconds", lambda _, view: turns.append(("peer", view)) or 2)
    result = results_of(replace(zbuffer, name="spy", draw=draw))[-1]
    who, views = zip(*turns[-6:])
    assert who == ("method", "peer") * 3
    assert views[::2] == views[1::2] and len(set(views)) == 3
    assert result.ratio == result.frame_seconds / 2


def test_memory_counts_the_structure_and_what_a_frame_lets_go():
    zbuffer = registry.find("zbuffer")

    def draw(job):
        np.ones(20_000_000, np.uint8)
        zbuffer.draw(job)

    result = results_of(replace(zbuffer, draw=draw, prepare=lambda *_: np.ones(10**6)))[-1]
    assert result.structure_bytes == pytest.approx(8e6, rel=0.02)
    assert result.peak_bytes == pytest.approx(28e6, rel=0.02)
    assert result.build_seconds > 0


def test_compiling_is_not_taken_for_slowness():
    budget = Budget()
    with limited(budget, 0.2, "it"):
        with global_compiler_lock, global_compiler_lock:
            before = working_clock()
            time.sleep(0.3)
            assert working_clock() == before
        budget.check()


def test_an_endless_method_is_too_slow(cli):
    Path("mine.py").write_text("def draw(triangles, frame):\n    while True:\n        pass\n")
    outcome = cli("bench convex --method-file mine.py --size 16x16 --timeout 0.2")
    assert outcome.status == 0
    assert "too slow: a frame took over 0.2 s" in outcome.out.splitlines()[-1]


@pytest.mark.parametrize("orthographic", [False, True])
def test_the_orbit_fills_the_picture_and_cuts_nothing_off(orthographic):
    scene = viewer.load("knot:2000")
    camera = replace(scene.setup.camera, orthographic=orthographic)
    scene = replace(scene, setup=replace(scene.setup, camera=camera))
    for camera in orbit(scene, (200, 150), 5):
        rows, columns = np.nonzero(viewer.render(scene, camera, size=(200, 150)).face >= 0)
        assert 0 < min(rows.min(), 149 - rows.max(), columns.min(), 199 - columns.max()) < 5


@pytest.mark.parametrize("orthographic", [False, True])
def test_embree_casts_the_rays_of_the_same_picture(orthographic):
    pytest.importorskip("embreex")
    scene = viewer.load("still-life")
    request = make_request(scene, replace(scene.setup.camera, orthographic=orthographic), size=SIZE)
    hits, _ = peers.Embree(scene.mesh).cast(request.view)
    faces = np.where(hits >= 0, scene.mesh.face[hits], -1)
    assert (faces >= 0).mean() > 0.1 and (faces == run(request).face).mean() > 0.995


def test_ray_casters_meet_the_driver_where_embree_is_missing(monkeypatch):
    monkeypatch.setitem(registry.FAMILIES, "Ray casting", {"rays": ""})
    assert peers.peer_of("rays", {"driver": 1, "embree": 2}) == 2
    assert peers.peer_of("zbuffer", {"driver": 1, "embree": 2}) == 1
    assert peers.peer_of("rays", {"driver": 1}) == 1


@pytest.mark.parametrize("count", [1, 4, 32])
def test_layers_have_the_depth_complexity_that_they_claim(count):
    scene = sweep.layers(count)
    heat = run(replace(make_request(scene, size=SIZE), heat=True)).heat
    assert np.median(heat) == count
    assert len(scene.triangles()) == pytest.approx(10_000, rel=0.1)


def test_a_sweep_draws_its_curves_and_overwrites_nothing_unasked(cli):
    Path("sweep.png").write_text("mine")
    report = cli(f"bench --sweep resolution,depth --method zbuffer {QUICK} --json").report
    values = [row["value"] for row in report["results"] if row["method"] == "zbuffer"]
    assert values == [48, 192, 768, 3072, 12288, 1, 2, 4, 8, 16, 32]
    assert sorted(os.listdir()) == ["sweep-2.png", "sweep.png"]
    assert (np.array(Image.open(report["out"])) == (0, 114, 178)).all(axis=-1).sum() > 500


def test_growth_sets_a_scene_beside_ten_times_its_size(cli):
    line = "bench --growth cylinder:120 leaves:5 --method zbuffer,raycast-bvh --size 32x24"
    results = cli(f"{line} --json").report["results"]
    assert [(one["scenes"][1], one["triangles"], one["method"]) for one in results] == [
        (scene, triangles, method)
        for scene, triangles in (("cylinder:1200", [120, 1200]), ("leaves:50", [10, 100]))
        for method in ("zbuffer", "raycast-bvh")
    ]
    assert [one["build_seconds"] is None for one in results] == [True, False] * 2
    assert "cylinder:120 to cylinder:1200: 120 to 1,200 triangles" in cli(line).out
    assert next(csv.DictReader(io.StringIO(cli(f"{line} --csv").out)))["triangles.large"] == "1200"
    assert "needs a built-in scene with its size" in cli("bench --growth convex").err


def test_several_runs_give_the_median_of_each_figure(cli):
    blank = Result("scene", 1, 8, 8, "zbuffer")
    runs = [replace(blank, frame_seconds=t, ratio=r) for t, r in ((1, 9), (5, 2), (2, 3))]
    assert median_of(runs) == replace(blank, frame_seconds=2, ratio=3)
    results = cli("bench convex --method zbuffer --size 16x16 --runs 3 --json").report["results"]
    assert [one["method"] for one in results if not one["is_peer"]] == ["zbuffer"]
