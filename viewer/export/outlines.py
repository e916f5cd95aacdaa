"""The options of the lines that are drawn over a filled figure."""

from typing import Any

from viewer.export.output import VECTORS
from viewer.methods import registry
from viewer.pipeline.method import Method
from viewer.scene.options import Options


def split_outlines(
    suffix: str, method: Method, options: Options
) -> tuple[dict[str, Any], dict[str, Any]]:
    """A filled figure also takes the options of `hidden-line`. Gives the rest, and then those."""
    if suffix not in VECTORS:
        return dict(options), {}
    names = {option.name for option in registry.find("hidden-line").options}
    names -= {option.name for option in method.options}
    outlines = {name: value for name, value in options.items() if name in names}
    rest = {name: value for name, value in options.items() if name not in names}
    if not outlines or outlines.get("edges") == "none":
        return rest, {}
    return rest, {"edges": "features", **outlines}
