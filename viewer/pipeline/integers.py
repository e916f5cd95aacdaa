"""Tables hold narrow integers to stay small; kernels work on full ones, to compile only once."""

from typing import Any

import numpy as np

from viewer.jit import inline


@inline
def wide(narrow: Any) -> int:
    return int(np.int64(narrow))
