"""Why a method is slow on a scene, and which would suit it."""

from typing import NamedTuple

from viewer.pipeline.request import Request


class Advice(NamedTuple):
    method: str
    reason: str  # empty if the method knows of none
    instead: str

    @property
    def text(self) -> str:
        return f"{self.method} is slow here. {self.reason} {self.instead} suits this scene."


def advice_on(request: Request) -> Advice:
    """Quick, and safe to ask from any thread while the frame is drawn."""
    method, built = request.method, request.built()
    structure = built[0] if built else None
    reason = method.why_slow(request.inputs, structure) if method.why_slow else ""
    return Advice(method.name, reason, method.instead)
