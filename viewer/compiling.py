"""Tell whether Numba is compiling, so that a long first frame can say why."""

from typing import Any

from numba.core import event


class _Tally(event.Listener):
    started = ended = 0

    def on_start(self, _event: Any) -> None:
        self.started += 1

    def on_end(self, _event: Any) -> None:
        self.ended += 1


_TALLY = _Tally()
event.register("numba:compile", _TALLY)


def is_compiling() -> bool:
    return _TALLY.started > _TALLY.ended


def functions_compiled() -> int:
    """If this has grown during a frame, that frame's time says nothing about its method."""
    return _TALLY.ended
