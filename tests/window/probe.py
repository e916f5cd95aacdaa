"""Runs the real program, and answers questions about it: an expression in, a line of JSON out.

The tests act on the window only with the mouse and the keyboard. They read it through this.
"""

import json
import sys
import threading

from viewer.app import application
from viewer.app.gui import widgets
from viewer.app.panel import state_controls
from viewer.app.strips import verdict
from viewer.cli.main import main

glfw = application.glfw  # importing it first would choose another library than the program does
lock = threading.Lock()
names = {
    "verdict": verdict,
    "state_controls": state_controls,
    "widgets": widgets,
    "glfw": glfw,
    "frames": 0,
    "marks": 0,
}
draw_frame, act_on = application.Application.frame, application.Application._act_on


def frame(app, *arguments):
    with lock:
        unsettled = draw_frame(app, *arguments)
        names.update(
            app=app, settings=app.settings, scheduler=app.scheduler, frames=names["frames"] + 1
        )
        busy = app.scheduler.moving or app.woken.is_set() or any(w.busy for w in app.workers)
        names["settled"] = not (busy or app.events or app.sources.pending)
        return unsettled


def count_marks(app, event, *arguments):
    """F9 does nothing, so once it has arrived, all input before it has too."""
    if event.kind == "key" and (event.values[0], event.values[2]) == (glfw.KEY_F9, glfw.RELEASE):
        names["marks"] += 1
    act_on(app, event, *arguments)


def answer():
    for question in sys.stdin:
        with lock:
            try:
                reply = {"value": eval(question, names) if "app" in names else None}
            except Exception as error:
                reply = {"error": repr(error)}
        print(json.dumps(reply, default=lambda value: value.tolist()), flush=True)


if __name__ == "__main__":
    application.Application.frame, application.Application._act_on = frame, count_marks
    threading.Thread(target=answer, daemon=True).start()
    sys.exit(main(sys.argv[1:]))
