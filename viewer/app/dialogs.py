"""The boxes that open over the pictures: open, save and help."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from viewer.app.blackboard.player import Wanted
from viewer.app.exports import BLACKBOARD_KINDS, FIGURES, KINDS, Exports, Kind
from viewer.app.gui import tables, theme, widgets
from viewer.app.layout import Rect
from viewer.app.scheduler import Scheduler
from viewer.app.sources import Sources
from viewer.blackboard.page import SLIDE_SIZE
from viewer.errors import SceneError
from viewer.files import unused_path
from viewer.limits import MAX_IMAGE_SIDE, MAX_PAGE_SIDE
from viewer.scene.loading import SUFFIXES

_MOST_ENTRIES = 1000


class Browser:
    """A folder's contents, and a name that may be typed as a whole path."""

    def __init__(self) -> None:
        self.folder = Path.cwd()
        self.name = ""
        self._suffixes: tuple[str, ...] = ()
        self._entries: list[str] = []
        self._problem = ""
        self._focus = False

    @property
    def path(self) -> Path:
        return self.folder / os.path.expanduser(self.name.strip().strip('"'))

    def show(self, folder: Path, suffixes: tuple[str, ...] | None = None) -> None:
        self.folder, self._suffixes = Path(os.path.abspath(folder)), suffixes or self._suffixes
        self._problem, self._focus = "", True
        try:
            names = sorted((n for n in os.listdir(folder) if n[0] != "."), key=str.casefold)
        except OSError as error:
            names, self._problem = [], f"Cannot read this folder: {error.strerror}"
        folders = [f"{name}/" for name in names if os.path.isdir(folder / name)]
        files = [name for name in names if name.lower().endswith(self._suffixes)]
        self._entries = ["../", *folders, *files]
        if len(self._entries) > _MOST_ENTRIES:
            self._problem = f"Only the first {_MOST_ENTRIES} entries are listed. Type a name."

    def draw(self, rows_below: int) -> bool:
        """Returns whether a file was chosen: by Enter, or by a second click."""
        chosen = False
        widgets.note(self._problem or str(self.folder), theme.ERROR if self._problem else theme.DIM)
        with widgets.colored(child_bg=theme.BACKGROUND), widgets.scrolling("files", rows_below + 1):
            for entry in self._entries[:_MOST_ENTRIES]:
                if not widgets.selectable(f"file/{entry}", entry, entry == self.name):
                    continue
                if entry.endswith("/"):
                    self.show(self.folder / entry)
                else:
                    chosen, self.name = entry == self.name, entry
        focus, self._focus = self._focus, False
        self.name, entered = widgets.text_field("file name", self.name, focus)
        return chosen or entered

    def entered_folder(self) -> bool:
        """Go to the folder that the name stands for, if it is one."""
        if not os.path.isdir(self.path):
            return False
        self.show(self.path)
        self.name = ""
        return True


class Dialogs:
    def __init__(
        self,
        scheduler: Scheduler,
        sources: Sources,
        exports: Exports,
        shortcuts: Sequence[tuple[str, str]],
    ) -> None:
        self.showing: str | None = None
        self._settings, self._scheduler = scheduler.settings, scheduler
        self._sources, self._exports, self._shortcuts = sources, exports, shortcuts
        self._browsers = {"open": Browser(), "save": Browser()}  # each remembers its folder
        self._kind = "view"
        self._size = self._page = self._scale = self._problem = ""
        self._outlined = False
        self._replacing: Path | None = None
        self._slide: Wanted | None = None  # what the blackboard showed when Save was pressed

    @property
    def _browser(self) -> Browser:
        return self._browsers["open" if self.showing == "open" else "save"]

    @property
    def _kinds(self) -> dict[str, Kind]:
        return BLACKBOARD_KINDS if self._slide else KINDS

    def ask_to_open(self) -> None:
        scene = self._settings.scene
        users = scene and scene.files and self._sources.source == str(scene.files[0])
        self.showing, self._browser.name = "open", ""
        self._browser.show(
            scene.files[0].parent if scene and users else self._browser.folder, SUFFIXES
        )

    def ask_to_save(self, size: tuple[int, int]) -> None:
        if self._settings.scene is None:
            return
        shown = self._scheduler.blackboard.shown
        self._slide = shown.wanted if shown else None
        self.showing, self._size = "save", "{}x{}".format(*(SLIDE_SIZE if shown else size))
        is_drawing = self._settings.method().draws_lines and self._kind not in FIGURES
        kind = "figure" if is_drawing else self._kind
        fitting = kind in self._kinds and not (shown and kind == "view")
        if self._settings.is_editing or self._settings.has_unsaved_changes:
            kind, fitting = "scene", True
        self._choose_kind(kind if fitting else next(iter(self._kinds)))

    def toggle_help(self) -> None:
        self.showing = None if self.showing == "help" else "help"

    def close(self) -> None:
        self.showing = self._settings.held_back = None

    def draw(self, window: Rect) -> None:
        if self._settings.held_back and self.showing != "save":
            self._ask_about_changes(window, *self._settings.held_back)
            return
        if self.showing is None:
            return
        width = min(widgets.scaled(620), window.width)
        height = min(widgets.scaled(560), window.height)
        box = Rect((window.width - width) // 2, (window.height - height) // 2, width, height)
        with widgets.colored(border=theme.GOOD), widgets.window("dialog", box, on_top=True):
            {"open": self._open, "save": self._save, "help": self._help}[self.showing]()

    def _ask_about_changes(self, window: Rect, what: str, go_on: Callable[[], None]) -> None:
        width, height = min(widgets.scaled(460), window.width), widgets.scaled(112)
        box = Rect((window.width - width) // 2, (window.height - height) // 2, width, height)
        with widgets.colored(border=theme.WARNING), widgets.window("unsaved", box, on_top=True):
            widgets.heading("The scene has changes that are not saved")
            widgets.text(f"{what[-90:]} would lose them.", least_lines=2)
            if widgets.button("save changes", "Save them…", selected=True):
                self.ask_to_save(window.size)
            widgets.same_line()
            if widgets.button("discard changes", "Discard them"):
                self.close()
                go_on()
            widgets.same_line()
            if widgets.button("keep changes", "Keep working"):
                self.close()

    def _open(self) -> None:
        widgets.heading("Open a model or a scene file")
        chosen = self._browser.draw(rows_below=1)
        if self._confirmed("Open", chosen) and not self._browser.entered_folder():
            path = self._browser.path  # once closed, `_browser` is the one for saving
            self.close()
            self._sources.open(str(path))

    def _save(self) -> None:
        widgets.heading("Save")
        with widgets.row("What"):
            kind = widgets.choice(
                "kind", self._kind, list(self._kinds), lambda name: self._kinds[name].title
            )
        if kind != self._kind:
            self._choose_kind(kind)
        if self._kinds[kind].suffix != ".toml":
            with widgets.row("Size in pixels", "Width x height"):
                self._size, _ = widgets.text_field("export size", self._size)
        if kind in FIGURES:
            self._figure_settings()
        chosen = self._browser.draw(rows_below=2)
        widgets.label(self._problem, theme.ERROR)
        path = self._browser.path
        if path.name and not path.suffix[1:].isalpha():
            path = path.with_name(path.name + self._kinds[kind].suffix)
        action = "Replace" if path == self._replacing else "Save"
        if self._confirmed(action, chosen) and not self._browser.entered_folder():
            try:
                self._start_saving(path)
            except SceneError as error:
                self._problem = str(error)

    def _figure_settings(self) -> None:
        with widgets.row("Page in millimetres, if on paper", "Such as 297x210"):
            self._page, _ = widgets.text_field("page size", self._page)
        if self._settings.camera.orthographic:
            with widgets.row("Scale, if any", "Such as 1:2. At 1:1 a unit is a millimetre."):
                self._scale, _ = widgets.text_field("scale", self._scale)
        if self._settings.method().shapes:
            with widgets.row("Outlines", "Draw silhouettes, borders and creases over the fills"):
                self._outlined = widgets.checkbox("outlines", self._outlined)

    def _start_saving(self, path: Path) -> None:
        if self._exports.worker.busy:
            raise SceneError("Another file is still being saved. Wait for it, or cancel it.")
        if path.suffix.lower() != (suffix := self._kinds[self._kind].suffix):
            raise SceneError(f"This is saved as {suffix}. Change the name, or what to save.")
        if os.path.lexists(path) and path != self._replacing:
            self._replacing = path
            raise SceneError(f"{path.name} exists. Replace it?")
        if self._kind == "scene":
            return self._save_scene(path)
        size = "1x1" if self._kind == "view" else self._size  # a scene file has none
        width, height = map(round, _pair("size", size, MAX_IMAGE_SIDE))
        wants_page = self._kind in FIGURES and self._page.strip()
        page = _pair("page", self._page, MAX_PAGE_SIDE) if wants_page else None
        wants_scale = self._kind in FIGURES and self._settings.camera.orthographic
        scale = (self._scale.strip() or None) if wants_scale else None
        steps = (
            self._settings.playback.step(self._scheduler.total_steps)
            if self._scheduler.stepping
            else None
        )
        if self._slide and self._kind != "view":
            self._exports.start_blackboard(path, (width, height), self._slide)
        else:
            self._exports.start(
                self._kind, path, (width, height), steps, page, scale, self._outlined
            )
        self.close()

    def _save_scene(self, path: Path) -> None:
        """It is quick, and what waits for it may go on only once it is safely written."""
        from viewer.scene.scenefile.short import save_short

        settings = self._settings
        assert settings.scene
        setup = settings.setup()
        usual = settings.method_named(setup.method or "").checked_options({})
        options = {name: value for name, value in setup.options.items() if value != usual.get(name)}
        save_short(path, settings.scene, replace(setup, options=options))
        settings.saved_scene, settings.saved_as = settings.scene, path.stem
        settings.notice = "" if settings.is_editing else f"Saved {path}"  # its bar says so
        waiting = settings.held_back
        self._sources.follow(path)
        self.close()
        if waiting:
            waiting[1]()

    def _choose_kind(self, kind: str) -> None:
        settings, suffix = self._settings, self._kinds[kind].suffix
        assert settings.scene
        self._kind, self._problem, self._replacing = kind, "", None
        words = f"{settings.scene_name[:60]}-{kind.removesuffix('-pdf')}".removesuffix("-scene")
        stem = re.sub(r"[^\w-]+", "-", words)
        self._browser.show(self._browser.folder, (suffix,))
        self._browser.name = unused_path(self._browser.folder / f"{stem}{suffix}").name
        own = Path(self._sources.source)
        if kind == "scene" and own.suffix.lower() == suffix and own.is_file():
            self._browser.show(own.parent)
            self._browser.name = own.name

    def _confirmed(self, action: str, already: bool) -> bool:
        clicked = widgets.button("confirm", action, widgets.scaled(90), selected=True)
        widgets.same_line()
        if widgets.button("close dialog", "Cancel", widgets.scaled(90)):
            self.close()
        return clicked or already

    def _help(self) -> None:
        widgets.heading("Mouse and keys")
        with widgets.scrolling("shortcuts", rows_below=1):
            tables.table(("", ""), self._shortcuts)
        if widgets.button("close dialog", "Close"):
            self.close()


def _pair(name: str, text: str, most: int) -> tuple[float, float]:
    found = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*[xX, ]\s*(\d+(?:\.\d+)?)\s*", text)
    if not found or not all(1 <= float(side) <= most for side in found.groups()):
        raise SceneError(f"The {name} must be like 800x600, from 1 to {most} a side.")
    return float(found[1]), float(found[2])
