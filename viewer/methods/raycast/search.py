"""What one of the seven ray casters has to supply."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from viewer.jit.budget import Budget, Work
from viewer.methods.raycast.hits import World
from viewer.methods.raycast.nearest import Tessellations
from viewer.methods.raycast.primitives import Primitives
from viewer.scene.mesh import Mesh
from viewer.scene.options import Options


@dataclass(frozen=True, eq=False)
class Search:
    build: Callable[[Mesh, Primitives, Options, Budget], Any]  # the structure: a tuple of arrays
    find_hits: Callable[[Any, World, np.ndarray, Work], None]  # gives each ray its nearest hit
    node_name: str = "node"
    sizes: Callable[[Any], Mapping[str, int]] | None = None  # counters of the structure itself
    level: Callable[[Any, int], np.ndarray] | None = None  # the nodes to draw for one level
    outline: Callable[[Any, np.ndarray], np.ndarray] | None = None  # segments that draw nodes
    # What makes it slow, given the structure if that is built, and the number of triangles.
    why_slow: Callable[[Any, int], str] = lambda structure, triangles: ""


class Prepared(NamedTuple):
    primitives: Primitives
    structure: Any
    tessellations: Tessellations | None  # if there are quadrics
