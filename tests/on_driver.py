"""Run commands, a JSON list of them, in one process, as a process keeps its first driver.

`STAND_IN_DEPTH` names a format to make whatever is asked for, as a generous driver would.
"""

import contextlib
import io
import json
import os
import sys

from viewer.cli import trials
from viewer.cli.main import main
from viewer.hardware.depth_formats import DEPTH_FORMATS


def report(words):
    if words == ["doctor"]:  # it would try OpenGL in a new process, which has no stand-in
        return trials.opengl()
    with contextlib.redirect_stdout(io.StringIO()) as out:
        main([*words, "--json"])
    return json.loads(out.getvalue())


if __name__ == "__main__":
    if form := os.getenv("STAND_IN_DEPTH"):
        DEPTH_FORMATS.update({16: form, 24: form})
    print(json.dumps([report(words) for words in json.loads(sys.argv[1])]))
