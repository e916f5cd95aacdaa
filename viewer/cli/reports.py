"""The parts that the commands' JSON reports share. Their keys are a promise, like the flags."""

from dataclasses import asdict
from typing import Any

from viewer.pipeline.frame import Frame
from viewer.pipeline.request import Request


def view_report(request: Request) -> dict[str, Any]:
    return {
        "scene": request.scene.name,
        "size": request.size,
        "camera": asdict(request.camera),
        "state": asdict(request.state),
        "notes": request.scene.notes,
    }


def request_report(request: Request) -> dict[str, Any]:
    return {"method": request.method.name, "options": dict(request.options), **view_report(request)}


def frame_report(frame: Frame) -> dict[str, Any]:
    return {"steps": frame.steps, "counters": dict(frame.counters)}
