"""Every method, by name. To add one, write a module with a `METHOD` and list it here.

A module is imported when its method is first asked for, which keeps start-up short.
"""

from importlib import import_module

from viewer.errors import SceneError, unknown
from viewer.pipeline.method import Method

FAMILIES = {
    "Hardware": {
        "gl": "viewer.hardware.method",
    },
    "Image space": {
        "zbuffer": "viewer.methods.zbuffer",
        "zbuffer-hier": "viewer.methods.zbuffer_hier",
        "scanline-z": "viewer.methods.scanline_z",
        "scanline": "viewer.methods.scanline",
        "abuffer": "viewer.methods.abuffer",
        "warnock": "viewer.methods.warnock",
    },
    "List priority": {
        "painter": "viewer.methods.painter",
        "depth-sort": "viewer.methods.depth_sort",
        "bsp": "viewer.methods.bsp",
    },
    "Object space": {
        "backface": "viewer.methods.backface",
        "object-space": "viewer.methods.object_space",
        "octree": "viewer.methods.octree",
        "hidden-line": "viewer.methods.hidden_line",
    },
    "Ray casting": {
        "raycast": "viewer.methods.raycast.plain",
        "raycast-bounds": "viewer.methods.raycast.bounds",
        "raycast-bvh": "viewer.methods.raycast.bvh",
        "raycast-grid": "viewer.methods.raycast.grid",
        "raycast-octree": "viewer.methods.raycast.octree",
        "raycast-kd": "viewer.methods.raycast.kd",
        "raycast-bsp": "viewer.methods.raycast.bsp",
    },
}
_MODULES = {name: module for family in FAMILIES.values() for name, module in family.items()}


def names() -> list[str]:
    return list(_MODULES)


def names_with(method: Method | None) -> list[str]:
    """All the names, and then this method's if it is a user's own."""
    return list(dict.fromkeys([*names(), *([method.name] if method else [])]))


def find(name: str) -> Method:
    if not isinstance(name, str) or name not in _MODULES:
        raise SceneError(unknown("method", name, _MODULES))
    method: Method = import_module(_MODULES[name]).METHOD
    return method
