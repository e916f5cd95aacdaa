"""The editor's tools above the page, and the selection's properties below it."""

from functools import partial

from viewer.app.blackboard import controls, page_view
from viewer.app.controller import Controller
from viewer.app.editing.editor import SHAPES, Editor, Selection
from viewer.app.editing.page_worker import PageWorker
from viewer.app.gui import numbers, theme, widgets
from viewer.app.layout import Rect
from viewer.app.pictures.compositor import Compositor
from viewer.app.progress_bar import progress_bar
from viewer.scene import editing
from viewer.scene.editing import Item
from viewer.scene.scenefile.fields import COLORS, color_name

_TOOLS = {
    "select": "Move, turn and change what is there",
    "draw": "Draw walls in the plan, and planks in the picture",
}
_OFFERED = ("orange", "sky", "green", "yellow", "blue", "red", "pink", "grey", "chalk")


def draw(app: Controller) -> None:
    page = app.scheduler.edit_page
    _tools(app, page.editor, app.layout.lesson)
    with widgets.window("edit properties", app.layout.verdict):
        if not (page.refusal or page.worker.failure):
            _properties(page.editor)
            widgets.same_line()
            progress_bar(page.worker, "edit page")
    if page.refusal:
        with page_view.notice("This cannot be edited", page.refusal, app.layout.pictures):
            if widgets.button("draw new scene", "Draw a new scene", selected=True):
                app.start_afresh()
    else:
        page_view.draw_failure(page.worker, app.layout.pictures)


def draw_page(compositor: Compositor, page: PageWorker, rect: Rect) -> None:
    if drawn := page.drawn:
        compositor.picture(rect, drawn, lambda: drawn.image)


def _tools(app: Controller, editor: Editor, rect: Rect) -> None:
    settings = editor.settings
    with widgets.colored(window_bg=theme.LESSON), widgets.window("edit tools", rect):
        for tool, about in _TOOLS.items():
            if widgets.button(f"tool {tool}", tool.title(), selected=tool == editor.tool):
                editor.tool = tool
            widgets.hint(about)
            widgets.same_line()
        caption, width = (lambda name: name or "Add"), widgets.scaled(80)
        shape = widgets.choice("add", "", list(SHAPES), caption, width=width)
        if shape and app.scheduler.edit_page.drawn:
            editor.add_shape(shape)
        for name, key, act in (
            ("Undo", "Ctrl+Z", editor.undo),
            ("Redo", "Ctrl+Y", editor.redo),
            ("New scene", "", app.start_afresh),
            ("Save scene", "Ctrl+S", lambda: app.dialogs.ask_to_save(rect.size)),
        ):
            widgets.same_line()
            if widgets.button(name):
                act()
            widgets.hint(key)
        widgets.same_line()
        if widgets.button("Done", "Done: step through it"):
            settings.editing = False
        widgets.same_line()
        if problem := app.scheduler.edit_page.problem:
            controls.options(settings, problem)
        if settings.has_unsaved_changes:
            widgets.label("  not saved yet", theme.WARNING)
        else:
            widgets.label("  saved" * bool(settings.saved_as), theme.GOOD)


def _properties(editor: Editor) -> None:
    items, place = editor.items, editor.selection.item if editor.selection else -1

    def caption(number: int) -> str:
        if number < 0:
            return "nothing selected"
        return f"{number + 1}. {items[number].name}{' (hidden)' * items[number].hidden}"

    chosen = widgets.choice(
        "selection", place, range(-1, len(items)), caption, width=widgets.scaled(170)
    )
    widgets.hint("Everything in the scene, in drawing order")
    if chosen != place:
        editor.selection, editor.tool = Selection(chosen) if chosen >= 0 else None, "select"
    if (item := editor.selected) is not None:
        _appearance(editor, item)
        _actions(editor, item)


def _appearance(editor: Editor, item: Item) -> None:
    assert editor.selection
    *rgb, opacity = item.scene.colors[editor.selection.face or 0].tolist()
    _caption("name")
    name, _ = widgets.text_field("name", item.name, width=widgets.scaled(110))
    if name != item.name:
        editor.change(partial(editing.renamed, name=name), ("name", editor.selection))
    _caption("colour")
    known = color_name(rgb)
    known = known if isinstance(known, str) else "other"
    chosen = widgets.choice("colour", known, _OFFERED, width=widgets.scaled(95))
    widgets.same_line()
    picked = COLORS[chosen] if chosen != known else widgets.color_swatch("swatch", tuple(rgb))
    if picked != tuple(rgb):
        gesture = None if chosen != known else ("colour", editor.selection)
        editor.change(partial(editing.recolored, rgb=[round(part, 2) for part in picked]), gesture)
    _caption("opacity")
    slid = numbers.slider("opacity", opacity, 0, 1, "%.2f", widgets.scaled(90))
    if slid != opacity:
        editor.change(
            partial(editing.recolored, opacity=round(slid, 2)), ("opacity", editor.selection)
        )


def _actions(editor: Editor, item: Item) -> None:
    def toggled(item: Item) -> Item:
        return item._replace(hidden=not item.hidden)

    for name, about, act in (
        ("Flip", "Make its front its back", lambda: editor.change(editing.flipped)),
        ("Show" if item.hidden else "Hide", "", lambda: editor.change(toggled)),
        ("Earlier", "In the drawing order", lambda: editor.reorder(-1)),
        ("Later", "In the drawing order", lambda: editor.reorder(1)),
        ("Delete", "Key: Delete", editor.delete),
    ):
        widgets.same_line()
        if widgets.button(name) and editor.selection:
            act()
        widgets.hint(about)


def _caption(words: str) -> None:
    widgets.same_line()
    widgets.label(f" {words}", theme.DIM)
    widgets.same_line()
