"""Time the model readers against trimesh, and show how time and memory grow with the model.

    python scripts/bench_loading.py [--triangles 100000 1000000] [--repeats 3]

Times are the best CPU time of the repeats. trimesh runs with its defaults, which weld vertices,
and again with `process=False`, which does not. Memory is the peak that tracemalloc sees.
"""

import argparse
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import trimesh

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import viewer

FORMATS = {
    "text.obj": {"file_type": "obj"},
    "text.ply": {"file_type": "ply", "encoding": "ascii"},
    "binary.ply": {"file_type": "ply"},
    "text.stl": {"file_type": "stl_ascii"},
    "binary.stl": {"file_type": "stl"},
    "text.off": {"file_type": "off"},
    "binary.glb": {"file_type": "glb"},
}


def best_time(load: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        load()
        times.append(time.process_time() - start)
    return min(times)


def peak_bytes(load: Callable[[], object]) -> int:
    tracemalloc.start()
    load()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report(path: Path, triangles: int, repeats: int) -> None:
    ours = partial(viewer.load, path)
    theirs = partial(trimesh.load, path)
    loads = ours, theirs, partial(theirs, process=False)
    seconds, welded, raw = (best_time(load, repeats) for load in loads)
    print(
        f"{path.name:11}{triangles:10,}{seconds:9.3f}{welded:9.3f}{raw:9.3f}"
        f"{welded / seconds:9.1f}{1e9 * seconds / triangles:9.0f}"
        f"{peak_bytes(ours) / triangles:11.0f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--triangles", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print("file        triangles   ours s  trimesh  no weld  speedup   ns/tri  bytes/tri")
    with tempfile.TemporaryDirectory() as folder:
        for name, options in FORMATS.items():
            for size in arguments.triangles:
                knot, path = viewer.load(f"knot:{size}"), Path(folder, name)
                mesh = trimesh.Trimesh(knot.vertices, knot.triangulation.triangles, process=False)
                mesh.export(path, **options)
                report(path, len(mesh.faces), arguments.repeats)


if __name__ == "__main__":
    main()
