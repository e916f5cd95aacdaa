"""Compile kernels before they are needed."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from viewer.analysis.batch import Batch
from viewer.analysis.comparison import Picture
from viewer.analysis.difference import line_difference
from viewer.analysis.history import pixel_history
from viewer.analysis.verdict.summary import verdict_on
from viewer.jit.threads import CORES
from viewer.methods import registry
from viewer.pipeline.method import Method
from viewer.pipeline.request import Request
from viewer.pipeline.run import run
from viewer.rendering import make_request
from viewer.scene import gallery, solids
from viewer.scene.state import State


@cache
def compile_kernels(method: Method) -> None:
    """Draw something small, so that compiling is not mistaken for a slow frame."""
    if method.name in registry.names():  # a user's own has no kernels, and may never end
        run(_small_request(method.name))
    else:
        run(_small_request("zbuffer"))


def compile_everything() -> Iterator[str]:
    """Fill the disk cache, on all cores, as Numba itself uses one. Yields each part when done."""
    import multiprocessing  # slow to import, and the window starts through this file
    from concurrent.futures import ProcessPoolExecutor, as_completed

    run(replace(_small_request("painter"), state=State(polygon_mode="line")))
    request = replace(_small_request("zbuffer"), state=State(shading="smooth"))
    picture = Picture(request, run(request))
    verdict_on(picture, picture, Batch())
    line_difference(picture.frame, picture.frame)
    pixel_history(picture, 0, 0)
    yield "The shared pipeline"
    families = {title: names for title, names in registry.FAMILIES.items() if "gl" not in names}
    fresh = multiprocessing.get_context("spawn")  # a fork would inherit locks, but no threads
    with ProcessPoolExecutor(min(CORES, len(families)), fresh) as pool:
        titles = {pool.submit(_compile, names): title for title, names in families.items()}
        for future in as_completed(titles):
            future.result()
            yield titles[future]


def _compile(names: Iterable[str]) -> None:
    for name in names:
        request = _small_request(name)
        run(replace(request, steps=run(request).steps // 2))
        # Each of these takes kernels of its own, in some methods.
        options = {"edges": "features", "shadows": True}
        options = {key: value for key, value in options.items() if key in request.options}
        curved = make_request(solids.sphere(6), None, name, (16, 16), options=options)
        run(replace(curved, heat=True))


def _small_request(name: str) -> Request:
    return make_request(gallery.build("piercing"), method=name, size=(16, 16))
