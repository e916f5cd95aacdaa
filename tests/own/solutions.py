"""The tutorial's z-buffer, read from the tutorial, and ways to vary it."""

import re
from pathlib import Path

TUTORIAL = (Path(__file__).parents[2] / "docs" / "your-own-method.md").read_text("utf-8")
ZBUFFER = "\n\n".join(re.findall(r"```python\n(.*?)```", TUTORIAL, re.DOTALL))


def changed(*edits, source=ZBUFFER):
    """The source with each of old, new, old, new, ... replaced."""
    for old, new in zip(edits[::2], edits[1::2]):
        assert old in source, old
        source = source.replace(old, new)
    return source


def written(folder, source, name="mine.py"):
    path = folder / name
    path.write_text(source, "utf-8")
    return path
