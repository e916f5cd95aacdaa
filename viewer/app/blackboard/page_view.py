"""Put the blackboard's page on the window, or say why there is none."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from viewer.app.blackboard.own_method import entries
from viewer.app.blackboard.player import Player
from viewer.app.gui import text_layout, theme, widgets
from viewer.app.layout import Rect
from viewer.app.pictures.compositor import Compositor
from viewer.app.settings import RIGHT
from viewer.app.sources import Sources
from viewer.app.worker import Worker
from viewer.scene.viewing import DEFAULT_METHOD
from viewer.tracing.catalogue import ENTRIES


def draw_page(compositor: Compositor, player: Player, rect: Rect) -> None:
    if player.shown and not player.worker.has_failed and (image := player.shown.image) is not None:
        compositor.picture(rect, image, lambda: image)
    else:
        widgets.fill(rect, theme.BACKGROUND, behind=True)


def draw_notice(player: Player, sources: Sources, rect: Rect) -> None:
    if draw_failure(player.worker, rect):
        return
    shown, words = player.shown, player.refusal
    if not words and shown and shown.page is None:
        words = "Nothing is in view, so there are no steps. Press F to fit the scene."
    if words:
        with notice("The blackboard has nothing to show", words, rect):
            entry = entries(player.settings).get(
                player.settings.methods[RIGHT], ENTRIES[DEFAULT_METHOD]
            )
            if widgets.button("open lesson", f"Open the lesson for {entry.name}", selected=True):
                sources.open(entry.lesson)


def draw_failure(worker: Worker[Any], rect: Rect) -> bool:
    """Returns whether there is one."""
    if failure := worker.failure:
        with notice("The method did not finish", failure, rect):
            if widgets.button("retry blackboard", "Try again"):
                worker.forget()
    return bool(failure)


@contextmanager
def notice(heading: str, words: str, rect: Rect) -> Iterator[None]:
    """A box over the page, with space for a row of buttons."""
    width = min(widgets.scaled(520), rect.width)
    lines = text_layout.wrapped(words, width - widgets.scaled(20))
    height = widgets.scaled(74 + 17 * max(len(lines), 3))
    box = Rect(rect.x + (rect.width - width) // 2, rect.y + rect.height // 3, width, height)
    with widgets.window("blackboard notice", box, on_top=True):
        widgets.heading(heading)
        widgets.text(words if "\n" in words else words.rstrip(".") + ".", least_lines=3)
        yield
