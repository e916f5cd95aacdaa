"""Tell whether Numba is compiling, so that a long first frame can say why."""

from typing import Any

from numba.core import event


class _Depth(event.Listener):
    value = 0

    def on_start(self, _event: Any) -> None:
        self.value += 1

    def on_end(self, _event: Any) -> None:
        self.value -= 1


_DEPTH = _Depth()
event.register("numba:compile", _DEPTH)


def is_compiling() -> bool:
    return _DEPTH.value > 0
