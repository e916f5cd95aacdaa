"""The worksheets by method and seed."""

from collections.abc import Callable

from viewer.errors import SceneError, unknown
from viewer.exercises.worksheets import backface, bsp, depth_sort, scanline, warnock, zbuffer
from viewer.exercises.worksheets.dice import Dice
from viewer.exercises.worksheets.worksheet import Worksheet

# Each gives None if the scene that it drew does not make a good problem.
ATTEMPTS: dict[str, Callable[[Dice], Worksheet | None]] = {
    "backface": backface.attempt,
    "zbuffer": zbuffer.attempt,
    "scanline": scanline.attempt,
    "warnock": warnock.attempt,
    "depth-sort": depth_sort.attempt,
    "bsp": bsp.attempt,
}


def make_worksheet(method: str, seed: int) -> Worksheet:
    if method not in ATTEMPTS:
        raise SceneError(unknown("worksheet", method, ATTEMPTS))
    dice = Dice(seed)
    while not (worksheet := ATTEMPTS[method](dice)):
        pass
    return worksheet
