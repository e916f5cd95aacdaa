"""Cast a frame's rays, whichever structure searches for their hits.

Rays go in batches, and each stage is a kernel of its own that takes a whole batch. So a method
compiles only its search, and shares the machine code of everything else.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from viewer.geometry.vectors import Vec, cross, normalised
from viewer.jit.budget import Budget, Work, work_type
from viewer.jit.lanes import LANES, aligned
from viewer.methods.raycast.explain import explain
from viewer.methods.raycast.hits import EVENT, World
from viewer.methods.raycast.nearest import find_nearest_polygons, tessellations
from viewer.methods.raycast.primitives import Primitives, primitives_with_ribbons, scene_primitives
from viewer.methods.raycast.rays import PACKET, Reach, aim_at_pixels
from viewer.methods.raycast.search import Prepared, Search
from viewer.methods.raycast.shading import Surfaces, shade_hits
from viewer.methods.raycast.shadows import aim_at_light, dim_light
from viewer.methods.raycast.stack import new_stack
from viewer.methods.raycast.triangle import Axes
from viewer.pipeline.coverage import Area, bands
from viewer.pipeline.inputs import Inputs
from viewer.pipeline.job import Job
from viewer.pipeline.method import Method, ignoring_depth_state
from viewer.pipeline.project import make_model
from viewer.pipeline.screen import BOX, TRIANGLE, Screen, holds_pixels
from viewer.pipeline.styles import FILL
from viewer.pipeline.view import centre_ahead
from viewer.scene.mesh import Mesh
from viewer.scene.options import Option, Options

COUNTERS = {
    "rays": "rays from the eye: one for each pixel, and one more behind each hit on glass",
    "shadow_rays": "rays towards the light, counted in the same way",
    "intersection_tests": "tests of a ray against a triangle or a quadric",
    "hits": "surfaces shaded; more than `pixels` where there is glass",
}
WORK = work_type([*COUNTERS, "nodes_visited", "objects_skipped", "pixels"])

_BATCH = 8192  # rays: few enough to stay in a core's cache
_TILE = 4  # rows of pixels in a packet
_MOST_DRAWN = 500  # nodes of one level, in the observer's view
_NO_LOG = np.empty(0, EVENT)
_NO_RIBBONS = Screen(
    np.empty(0, TRIANGLE),
    np.empty(0, BOX),
    np.empty((0, 3, 3)),
    np.empty((0, 3)),
    np.empty(0, np.int32),
    np.empty(0, np.uint8),
)


class _Caster:
    """One frame's rays. Several threads may cast batches at once."""

    def __init__(self, search: Search, job: Job) -> None:
        self.search, self.job, self.canvas = search, job, job.canvas
        self.prepared, ribbons = _scene_to_cast_at(search, job)
        primitives, model = self.prepared.primitives, make_model(job.mesh, job.shader.styles)
        self.surfaces = Surfaces(primitives, model, ribbons, job.shader, _reach(job, primitives))
        view = job.view
        self.eye_axes = view.up, view.right, view.forward
        self.light_axes = _axes_along(job.shader.key)

    def cast(self, batch: Area, work: Work, log: np.ndarray = _NO_LOG) -> None:
        rows = _TILE if self.job.budget.limit is None else 1  # steps go in reading order
        down = range(batch.top, batch.bottom, rows)
        packets = aligned(len(down) * len(range(batch.left, batch.right, LANES // rows)), PACKET)
        reach, most = self.surfaces.reach, int(work["limit"])
        packets = packets[: aim_at_pixels(self.job.view, reach, batch, rows, most, packets)]
        while len(packets):
            self._find_hits(packets, work, log, from_eye=True)
            if self.job.options["shadows"]:
                self._find_shadows(packets, work)
            behind_glass = shade_hits(self.surfaces, self.canvas, packets, work)
            packets = packets[:behind_glass]

    def _find_shadows(self, packets: np.ndarray, work: Work) -> None:
        feelers, going_on = aligned(len(packets), PACKET), 1
        aim_at_light(self.surfaces, packets, feelers)
        while going_on:
            self._find_hits(feelers, work, _NO_LOG, from_eye=False)
            going_on = dim_light(self.surfaces, packets, feelers, work)

    def _find_hits(self, packets: np.ndarray, work: Work, log: np.ndarray, from_eye: bool) -> None:
        primitives, structure, polygons = self.prepared
        world = World(
            primitives.corners,
            primitives.quadrics,
            primitives.first_ribbon,
            primitives.styles,
            self.job.shader.styles,
            self.eye_axes if from_eye else self.light_axes,
            from_eye,
            new_stack(),
            log,
        )
        self.search.find_hits(structure, world, packets, work)
        if polygons:
            find_nearest_polygons(polygons, len(world.corners), packets, world.stack, work)
        self.job.budget.check()


def _axes_along(direction: Vec) -> Axes:
    across = normalised(cross(direction, np.eye(3)[np.argmin(np.abs(direction))].tolist()))
    return across, cross(direction, across), direction


def _draw(search: Search, job: Job) -> None:
    caster = _Caster(search, job)
    width, height = job.inputs.size
    batches = bands(job.area, rows=_TILE * max(_BATCH // (_TILE * width), 1))
    works = job.budget.run(caster.cast, batches, WORK, expected=width * height)

    job.count(works)
    job.counters["pixels"] = int(works["pixels"].sum())
    job.counters.update(search.sizes(caster.prepared.structure) if search.sizes else {})
    job.count_memory(caster.prepared)
    if job.stepping:
        y, x = divmod(job.budget.taken - 1, width)
        log = _cast_again(caster, Area(x, y, x + 1, y + 1))
        job.explanation = explain(job, search, caster.prepared, caster.surfaces.reach, log)


def _cast_again(caster: _Caster, pixel: Area) -> np.ndarray:
    """Log what happens to one pixel's ray: cast it once to size the log, and once to fill it."""
    run = caster.job.budget.run_uncounted
    work = run(caster.cast, [pixel], WORK, stage="Drawing")[0]
    log = np.zeros(work["intersection_tests"] + work["nodes_visited"], EVENT)
    log["subject"] = -1  # shadow rays leave gaps
    run(partial(caster.cast, log=log), [pixel], WORK, stage="Drawing")
    return log[log["subject"] >= 0]


def _prepare(search: Search, mesh: Mesh, options: Options, budget: Budget) -> Prepared:
    return _build(search, mesh, scene_primitives(mesh, options["analytic"]), options, budget)


def _build(
    search: Search, mesh: Mesh, primitives: Primitives, options: Options, budget: Budget
) -> Prepared:
    budget.check()
    polygons = tessellations(mesh, primitives, budget) if len(primitives.quadrics) else None
    return Prepared(primitives, search.build(mesh, primitives, options, budget), polygons)


def _scene_to_cast_at(search: Search, job: Job) -> tuple[Prepared, Screen]:
    """Lines and points are one pixel wide, so their structure is built anew for each view."""
    filled = job.shader.styles["polygon_mode"] == FILL
    if filled.all():
        return job.prepared, _NO_RIBBONS
    screen = job.project(keep_corners=True)
    chosen = holds_pixels(screen.boxes) & ~filled[screen.triangles["style"]]
    ribbons = _NO_RIBBONS._replace(
        triangles=screen.triangles[chosen],
        corners=screen.corners[chosen],
        lights=screen.lights[chosen] if len(screen.lights) else screen.lights,
    )
    job.budget.check()
    primitives = primitives_with_ribbons(
        job.mesh, job.options["analytic"], filled[job.mesh.object_style], ribbons, job.view
    )
    return _build(search, job.mesh, primitives, job.options, job.budget), ribbons


def _reach(job: Job, primitives: Primitives) -> Reach:
    view, camera, quadrics = job.view, job.inputs.camera, primitives.quadrics
    near, far, to_centre = view.near, view.far, centre_ahead(view)
    if len(quadrics):  # planes that were fitted to the polygons must not cut the true shapes
        radii = np.linalg.norm(quadrics["centre"], axis=1) + quadrics["radius"]
        radius = 1.001 * float(radii.max())
        if camera.near is None:
            near = min(near, max(to_centre - radius, 1e-3 * far if view.perspective else -np.inf))
        if camera.far is None:
            far = max(far, to_centre + radius)
    ahead = to_centre - min(max(to_centre, -1.0), 1.0)
    return Reach(ahead, near - ahead, far - ahead)


def _draw_level(search: Search, prepared: Prepared, _mesh: Mesh, level: int) -> np.ndarray:
    assert search.level and search.outline
    nodes = search.level(prepared.structure, level)
    return search.outline(prepared.structure, nodes[:: 1 + len(nodes) // _MOST_DRAWN])


def _why_slow(search: Search, inputs: Inputs, prepared: Prepared | None) -> str:
    return search.why_slow(prepared and prepared.structure, len(inputs.scene.mesh.triangles))


def ray_caster(
    name: str,
    title: str,
    summary: str,
    search: Search,
    counters: Mapping[str, str] | None = None,
    options: tuple[Option, ...] = (),
) -> Method:
    counters = {**COUNTERS, **(counters or {})}
    return Method(
        name=name,
        title=title,
        summary=summary,
        draw=partial(_draw, search),
        prepare=partial(_prepare, search),
        options=(
            *options,
            Option(
                "analytic",
                True,
                "Hit spheres, cylinders and cones exactly, instead of their polygons.",
                rebuilds=True,
            ),
            Option("shadows", False, "Cast a ray from each hit towards the key light."),
        ),
        counters=counters,
        work=tuple(name for name in ("intersection_tests", "nodes_visited") if name in counters),
        steps_are_pixels=True,
        ignores={
            **ignoring_depth_state("A ray caster has no depth buffer: the nearest hit is shown."),
            "blend": "Transparency comes from each ray's sorted hits, so it is always on.",
        },
        structure=partial(_draw_level, search) if search.level else None,
        why_slow=partial(_why_slow, search),
        instead="zbuffer" if name == "raycast-bvh" else "raycast-bvh",
    )
