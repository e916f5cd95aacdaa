"""A method that is slow or too large by its nature says why, and names one that suits."""

import numpy as np
import pytest

import viewer
from viewer import limits
from viewer.analysis import batch
from viewer.jit.budget import Budget
from viewer.methods import registry
from viewer.pipeline.advice import advice_on
from viewer.pipeline.run import prepared, run
from viewer.rendering import make_request
from viewer.scene import solids

SIZE = (40, 30)


def request_for(scene, method, **options):
    return make_request(viewer.load(scene), None, method, SIZE, options=options)


def test_the_grid_names_its_fullest_cell_and_the_method_it_suggests_does_less_work():
    request = request_for("stadium:5000", "raycast-grid")
    tests = run(request).counters["intersection_tests"]
    advice = advice_on(request)
    grid = prepared(request, Budget())[0].structure
    fullest = np.diff(grid.starts).max()
    assert fullest > 1000 and f"{fullest:,} of the" in advice.reason
    better = viewer.render(request.scene, None, advice.instead, SIZE)
    assert 50 * better.counters["intersection_tests"] < tests


@pytest.mark.parametrize("method", ["raycast-grid", "raycast-kd", "raycast-octree", "raycast-bsp"])
def test_a_structure_that_suits_its_scene_is_not_blamed(method):
    request = request_for("knot:5000", method)
    run(request)
    assert advice_on(request).reason == ""


@pytest.mark.parametrize("method", registry.names())
def test_every_method_can_advise_before_and_after_it_builds(method):
    request = request_for("piercing", method)
    before = advice_on(request)
    run(request)
    for advice in (before, advice_on(request)):
        assert advice.instead in registry.names()
        assert not advice.reason or (advice.reason.endswith(".") and advice.instead != method)


def test_advice_is_given_only_while_a_slow_frame_is_drawn(monkeypatch):
    work, heard = batch.Batch(), []
    request = request_for("piercing", "raycast")
    monkeypatch.setattr(Budget, "check", lambda _: heard.append(work.advice))
    monkeypatch.setattr(batch, "SLOW", 1e9)
    work.frame(request)
    assert heard and not any(heard)
    monkeypatch.setattr(batch, "SLOW", -1)
    work.frame(request)
    assert "all 4 triangles" in heard[-1].text and work.advice is None


def test_an_octree_that_cannot_fit_is_refused_before_it_is_built(monkeypatch):
    from viewer.methods.octree import surface

    sizes, enlarged = [], surface._enlarged
    monkeypatch.setattr(surface, "_enlarged", lambda v, n: sizes.append(n) or enlarged(v, n))
    with pytest.raises(viewer.SceneError, match=r"memory limit.*zbuffer suits this scene"):
        viewer.render(solids.box(), None, "octree", SIZE, depth=12)
    assert max(sizes) < 1_000_000


@pytest.mark.parametrize(
    "scene, method, options",
    [("knot:3000", "octree", {"depth": 8, "fill": False}), ("cylinder:20000", "raycast-grid", {})],
)
def test_a_forecast_refuses_nothing_that_would_fit(scene, method, options, monkeypatch):
    from viewer.methods.octree import surface
    from viewer.methods.raycast import grid

    needed = []
    with monkeypatch.context() as patch:
        for module in (surface, grid):
            patch.setattr(module, "check_memory", lambda size, _: needed.append(size))
        run(request_for(scene, method, **options))
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", needed[-1])
    assert run(request_for(scene, method, **options)).counters["pixels"]


def test_a_grid_that_cannot_fit_is_refused_from_a_sample(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STRUCTURE_BYTES", 1_000_000)
    budget = Budget()
    with pytest.raises(viewer.SceneError, match=r"memory limit.*raycast-bvh suits"):
        run(request_for("cylinder:20000", "raycast-grid"), budget)
    assert budget.stage == "Estimating"
