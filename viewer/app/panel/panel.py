"""The scene and messages at the top, then one of the pages."""

from functools import cache

from viewer.app.controller import Controller
from viewer.app.gui import numbers, text_layout, theme, widgets
from viewer.app.layout import Rect
from viewer.app.panel import state_controls
from viewer.app.panel.camera_controls import camera_controls
from viewer.app.panel.depth_page import depth_page
from viewer.app.panel.findings_page import findings_page
from viewer.app.panel.grey_range import grey_range
from viewer.app.panel.method_controls import counters, method_controls
from viewer.app.panel.pixel_page import pixel_page
from viewer.app.panel.steps_page import steps_page
from viewer.app.pictures import survey_grid
from viewer.app.progress_bar import PATIENCE, progress_bar
from viewer.app.settings import PAGES, RIGHT
from viewer.app.worker import CANCELLED
from viewer.scene import gallery
from viewer.scene.loading import lessons, load

_LONGEST_MESSAGE = 700
_SIZES = {
    "city": (4, 12, 24, 48, 96),
    "plot": (10, 20, 40, 100, 300),
    "knot": (200, 2_000, 20_000, 100_000, 1_000_000),
}


def draw(app: Controller) -> None:
    settings = app.settings
    if settings.layout == "blackboard":
        _draw_beside_blackboard(app)
        return
    with widgets.window("panel", app.layout.panel):
        _scene_row(app)
        _messages(app)
        if settings.scene is None:
            return
        chosen = widgets.buttons(list(PAGES.values()), PAGES.get(settings.page))
        for page, title in PAGES.items():
            if title == chosen:
                settings.turn_to(page)
        widgets.gap()
        if settings.view == "depth" and settings.layout != "all":
            grey_range(app.scheduler)
        if settings.page == "steps":
            steps_page(app.scheduler)
        elif settings.page == "findings":
            findings_page(app.scheduler)
        elif settings.page == "pixel":
            pixel_page(app.scheduler)
        else:
            with widgets.scrolling(f"{settings.page} {hash(app.sources.source)}"):
                if settings.page == "controls":
                    _controls_page(app)
                elif settings.page == "depth":
                    depth_page(app.scheduler, app.layout.panes[RIGHT].size)
                elif settings.layout == "all":
                    survey_grid.table(app.scheduler)
                else:
                    counters(app.scheduler)


def _draw_beside_blackboard(app: Controller) -> None:
    """The page needs the panel's place, so messages go into a box over it."""
    with widgets.window("panel", app.layout.panel):
        _scene_row(app)
    settings, page = app.settings, app.layout.pictures
    loading = app.sources.pending and app.sources.loader.age > 0.2
    if settings.error or settings.notice or loading or app.exports.worker.age > PATIENCE:
        width = min(widgets.scaled(560), page.width)
        words = f"{settings.error[:_LONGEST_MESSAGE]} {settings.notice}"
        height = widgets.scaled(
            48 + 17 * len(text_layout.wrapped(words, width - widgets.scaled(20)))
        )
        box = Rect(page.right - width, page.bottom - height, width, height)
        with widgets.colored(border=theme.GOOD), widgets.window("messages", box, on_top=True):
            _messages(app)


def _scene_row(app: Controller) -> None:
    scene, button_width = app.settings.scene, widgets.scaled(58)
    width = (widgets.free_width() - 2 * button_width - widgets.scaled(18)) / 2
    shown = app.settings.scene_name
    if app.sources.source in lessons():
        shown = "Gallery"
    chosen = widgets.choice(
        "scene", shown, list(gallery.SCENES), str, gallery.summary, width + widgets.scaled(16)
    )
    widgets.hint("The built-in scenes")
    widgets.same_line()
    lesson = widgets.choice(
        "lesson", "", list(lessons()), _lesson_title, width=width - widgets.scaled(16)
    )
    if lesson or chosen != shown:
        app.sources.open(lesson or chosen)
    widgets.same_line()
    if widgets.button("Open", width=button_width):
        app.dialogs.ask_to_open()
    widgets.hint("Open a model or a scene file. You can also drop one on the window.")
    widgets.same_line()
    if widgets.button("Save", width=button_width) and scene:
        app.dialogs.ask_to_save(app.layout.panes[RIGHT].size)
    widgets.hint("Save this view as a scene file, a picture, a vector figure or an animation.")


@cache
def _lesson_title(name: str) -> str:
    lesson = load(lessons()[name]).setup.lesson if name else None
    return f"{list(lessons()).index(name) + 1}. {lesson.title}" if lesson else "Lessons"


def _messages(app: Controller) -> None:
    settings, pending = app.settings, app.sources.pending
    if pending and (app.sources.loader.age > 0.2 or settings.scene is None):
        widgets.note(f"Loading {pending.source}…", theme.GOOD)
        if settings.scene and widgets.button("cancel loading", "Cancel"):
            app.sources.give_up()
    progress_bar(app.exports.worker, "export")
    failures = [w.failure for w in app.scheduler.workers if w.failure and w.failure != CANCELLED]
    for message in dict.fromkeys(filter(None, (settings.error, *failures))):
        widgets.note(message[:_LONGEST_MESSAGE], theme.ERROR)
    for side, pane in enumerate(app.scheduler.panes):
        is_shown = settings.layout not in ("blackboard", "all") and not pane.worker.failure
        if is_shown and (advice := pane.advice):
            widgets.note(advice.text, theme.WARNING)
            if widgets.button(f"instead {side}", f"Use {advice.instead}"):
                settings.methods[side] = advice.instead
    if settings.notice:
        widgets.note(settings.notice, theme.GOOD)
    if (settings.error or settings.notice) and widgets.button("Dismiss"):
        settings.error = settings.notice = ""


def _controls_page(app: Controller) -> None:
    settings = app.settings
    assert settings.scene
    if app.sources.source == gallery.OPENING_SCENE:
        widgets.note("New here? The lessons work through each method on a blackboard.", theme.TEXT)
        if widgets.button("start lessons", "Start the lessons", selected=True):
            app.sources.open(next(iter(lessons())))
        widgets.gap()
    _about_scene(app)
    widgets.gap()
    method_controls(settings)
    widgets.gap()
    state_controls.main_switches(settings)
    if widgets.button("Reset"):
        state_controls.reset(settings)
    widgets.hint("Put every OpenGL setting back to its default.")
    widgets.gap()
    if widgets.section("More OpenGL state"):
        state_controls.more_state(settings)
    if widgets.section("Camera"):
        camera_controls(settings, app.aspect)
    if widgets.section("OpenGL calls in force"):
        state_controls.call_list(settings, app.copy)


def _about_scene(app: Controller) -> None:
    settings = app.settings
    assert settings.scene
    scene = settings.scene
    if scene.setup.caption:
        widgets.note(scene.setup.caption[:_LONGEST_MESSAGE], theme.TEXT)
    widgets.note(f"{scene.face_count:,} polygons, {len(scene.mesh.triangles):,} triangles")
    for note in scene.notes[:8]:
        widgets.note(note[:_LONGEST_MESSAGE], theme.WARNING)
    if scene.moves:
        with widgets.row("Motion", "Let the scene's objects move"):
            settings.animating = widgets.checkbox("motion", settings.animating)
            widgets.same_line()
            settings.time = numbers.field("time", settings.time, 0.02)
    kind, _, size = app.sources.source.partition(":")
    if not scene.files and kind in _SIZES:
        with widgets.row("Size", "Build the scene smaller or larger"):
            sizes = [str(n) for n in _SIZES[kind]]
            chosen = widgets.choice("size", size, sizes, lambda n: f"{int(n):,}" if n else "usual")
        if chosen != size:
            app.sources.open(f"{kind}:{chosen}")
