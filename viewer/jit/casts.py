"""Casts that matter only to the compiler. To the reader and the type checker, each gives an int."""

from typing import Any

import numpy as np

wide: Any = np.int64  # a routine is compiled again for each width of integer that it is given
unsigned: Any = np.uint32  # spares the test for a negative index
