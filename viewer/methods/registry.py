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
    },
    "List priority": {
        "painter": "viewer.methods.painter",
    },
    "Object space": {
        "backface": "viewer.methods.backface",
    },
    "Ray casting": {},
}
_MODULES = {name: module for family in FAMILIES.values() for name, module in family.items()}


def names() -> list[str]:
    return list(_MODULES)


def find(name: str) -> Method:
    if not isinstance(name, str) or name not in _MODULES:
        raise SceneError(unknown("method", name, _MODULES))
    method: Method = import_module(_MODULES[name]).METHOD
    return method
