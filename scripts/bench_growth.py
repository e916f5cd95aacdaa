"""How much longer a frame takes with ten times the triangles.

    python scripts/bench_growth.py [METHOD ...]

The two sizes draw in turn, so that a change in the machine's load affects both.
"""

import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import viewer
from viewer.benchmark.timing import SIZE, orbit

SCENES, FRAMES = ("knot:100000", "knot:1000000"), 9
TOO_SLOW = ("raycast", "raycast-bounds")


def frame_seconds(scene: viewer.Scene, camera: viewer.Camera, method: str) -> float:
    started = time.perf_counter()
    viewer.render(scene, camera, method, SIZE)
    return time.perf_counter() - started


def report(method: str) -> None:
    scenes = [viewer.load(name) for name in SCENES]
    cameras = orbit(scenes[0], SIZE, FRAMES)
    pairs = [
        [frame_seconds(scene, camera, method) for scene in scenes]
        for camera in (cameras[0], *cameras)  # the first also builds and compiles
    ]
    small, large = map(statistics.median, zip(*pairs[1:]))
    print(f"{method:15} {small * 1e3:6.0f} ms {large * 1e3:6.0f} ms {large / small:5.1f} times")


if __name__ == "__main__":
    for name in sys.argv[1:] or [name for name in viewer.methods() if name not in TOO_SLOW]:
        report(name)
