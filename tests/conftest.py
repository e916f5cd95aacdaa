"""`--nudge SEED` moves every camera by its last few bits, to find tests that hang on rounding."""

from dataclasses import replace

import numpy as np
import pytest


def pytest_addoption(parser):
    parser.addoption("--nudge", type=int, metavar="SEED", help=__doc__)


@pytest.fixture(autouse=True, scope="session")
def _nudged_cameras(pytestconfig):
    seed = pytestconfig.getoption("nudge")
    if seed is None:
        yield
        return
    from viewer.pipeline import request

    fit_view = request.fit_view
    bits = np.random.default_rng(seed).choice([-4, -3, -2, -1, 1, 2, 3, 4], 3)

    def nudged(mesh, camera, size):
        eye = np.add(camera.eye, bits * np.spacing(np.abs(camera.eye).max()))
        return fit_view(mesh, replace(camera, eye=tuple(eye)), size)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(request, "fit_view", nudged)
        yield
