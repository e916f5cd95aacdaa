"""The parts that cuts make go back into the list by their own depths.

Inserting them would move the rest of the list, so they wait beside it in a heap, farthest on top.
"""

import numpy as np

from viewer.jit.decorators import inline


@inline
def push(heap: np.ndarray, size: int, entries: np.ndarray, piece: int) -> int:
    """Returns the new size."""
    place = size
    while place and entries[heap[(place - 1) // 2]].farthest < entries[piece].farthest:
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place] = piece
    return size + 1


@inline
def drop_top(heap: np.ndarray, size: int, entries: np.ndarray) -> int:
    """Returns the new size."""
    size, place = size - 1, 0
    last = heap[size]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and entries[heap[child + 1]].farthest > entries[heap[child]].farthest:
            child += 1
        if entries[heap[child]].farthest <= entries[last].farthest:
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return size
