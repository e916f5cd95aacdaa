"""Compile kernels before they are needed."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from viewer.analysis.batch import Batch
from viewer.analysis.comparison import Picture
from viewer.analysis.difference import line_difference
from viewer.analysis.history import pixel_history
from viewer.analysis.verdict.summary import verdict_on
from viewer.jit.disk_cache import note_compiled
from viewer.jit.threads import CORES
from viewer.methods import registry
from viewer.pipeline.method import Method
from viewer.pipeline.request import Request
from viewer.pipeline.run import run
from viewer.rendering import make_request
from viewer.scene import gallery, solids
from viewer.scene.state import State

PIPELINE = "pipeline"  # the part that all methods share; each method is a part too
_LECTURED = ("painter", "backface", "bsp", "scanline", "raycast-bvh", "hidden-line", "warnock")


def parts_by_likelihood() -> list[str]:
    """What the window opens with, then what most courses teach, then the rest."""
    names = (PIPELINE, "zbuffer", *_LECTURED, *registry.names())
    return [name for name in dict.fromkeys(names) if name != "gl"]


@cache
def compile_kernels(method: Method) -> None:
    """Draw something small, so that compiling is not mistaken for a slow frame."""
    if method.name in registry.names():  # a user's own has no kernels, and may never end
        run(_small_request(method.name))
    else:
        run(_small_request("zbuffer"))


def compile_parts(parts: Iterable[str]) -> None:
    """Put every kernel of these parts in the disk cache."""
    for part in parts:
        if part == PIPELINE:
            _compile_pipeline()
        else:
            _compile_method(part)
        note_compiled(part)


def compile_everything() -> Iterator[str]:
    """Fill the disk cache, on all cores, as Numba itself uses one. Yields each part when done."""
    import multiprocessing  # slow to import, and the window starts through this file
    from concurrent.futures import ProcessPoolExecutor, as_completed

    compile_parts([PIPELINE])
    yield "The shared pipeline"
    families = {title: names for title, names in registry.FAMILIES.items() if "gl" not in names}
    fresh = multiprocessing.get_context("spawn")  # a fork would inherit locks, but no threads
    with ProcessPoolExecutor(min(CORES, len(families)), fresh) as pool:
        titles = {pool.submit(compile_parts, names): title for title, names in families.items()}
        for future in as_completed(titles):
            future.result()
            yield titles[future]


def _compile_pipeline() -> None:
    run(replace(_small_request("painter"), state=State(polygon_mode="line")))
    request = replace(_small_request("zbuffer"), state=State(shading="smooth"))
    picture = Picture(request, run(request))
    verdict_on(picture, picture, Batch())
    line_difference(picture.frame, picture.frame)
    pixel_history(picture, 0, 0)


def _compile_method(name: str) -> None:
    request = _small_request(name)
    run(replace(request, steps=run(request).steps // 2))
    # Each of these takes kernels of its own, in some methods.
    options = {"edges": "features", "shadows": True}
    options = {key: value for key, value in options.items() if key in request.options}
    curved = make_request(solids.sphere(6), None, name, (16, 16), options=options)
    run(replace(curved, heat=True))
    if "edges" in options:  # and so does a free-form surface
        run(make_request(solids.knot(4000), None, name, (16, 16), options=options))


def _small_request(name: str) -> Request:
    return make_request(gallery.build("piercing"), method=name, size=(16, 16))
