"""Put the blackboard's page on the window, or say why there is none."""

from viewer.app.blackboard.own_method import entries
from viewer.app.blackboard.player import Player
from viewer.app.gui import text_layout, theme, widgets
from viewer.app.layout import Rect
from viewer.app.pictures.compositor import Compositor
from viewer.app.settings import RIGHT
from viewer.app.sources import Sources
from viewer.scene.viewing import DEFAULT_METHOD
from viewer.tracing.catalogue import ENTRIES


def draw_page(compositor: Compositor, player: Player, rect: Rect) -> None:
    if player.shown and (image := player.shown.image) is not None:
        compositor.picture(rect, image, lambda: image)
    else:
        widgets.fill(rect, theme.BACKGROUND, behind=True)


def draw_notice(player: Player, sources: Sources, rect: Rect) -> None:
    shown, failure = player.shown, player.worker.failure
    words = player.refusal or failure
    if not words and shown and shown.page is None:
        words = "Nothing is in view, so there are no steps. Press F to fit the scene."
    if not words:
        return
    width = min(widgets.scaled(520), rect.width)
    lines = text_layout.wrapped(words, width - widgets.scaled(20))
    height = widgets.scaled(74 + 17 * max(len(lines), 3))
    box = Rect(rect.x + (rect.width - width) // 2, rect.y + rect.height // 3, width, height)
    with widgets.window("blackboard notice", box, on_top=True):
        widgets.heading("The blackboard has nothing to show")
        widgets.text(words if "\n" in words else words.rstrip(".") + ".", least_lines=3)
        entry = entries(player.settings).get(
            player.settings.methods[RIGHT], ENTRIES[DEFAULT_METHOD]
        )
        if widgets.button("open lesson", f"Open the lesson for {entry.name}", selected=True):
            sources.open(entry.lesson)
        if failure:
            widgets.same_line()
            if widgets.button("retry blackboard", "Try again"):
                player.worker.forget()
