"""Show slow work, with a way to cancel it."""

from typing import Any

from viewer.app.gui import widgets
from viewer.app.worker import Worker
from viewer.jit.compile_events import is_compiling

PATIENCE = 0.35  # seconds of work before its progress shows


def progress_bar(worker: Worker[Any], name: str) -> bool:
    """Returns whether there is any to show."""
    batch = worker.batch
    if batch is None or worker.age < PATIENCE:
        return False
    share = batch.progress
    words = f"{batch.stage}… {share:.0%}" if share else f"{batch.stage}…"
    if is_compiling() and not share:
        words = "Compiling, once…"
    width = widgets.scaled(60)
    widgets.progress(share, words, max(widgets.free_width() - width - widgets.scaled(6), 1))
    widgets.same_line()
    if widgets.button(f"cancel {name}", "Cancel", width):
        worker.cancel()
    return True
