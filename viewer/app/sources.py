"""Open scenes and users' own methods in the background, and again whenever their files change."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from viewer.analysis.batch import Batch
from viewer.app.blackboard.own_method import entries
from viewer.app.settings import RIGHT, Settings
from viewer.app.worker import Worker
from viewer.errors import SceneError
from viewer.resources import ASSETS
from viewer.scene import gallery
from viewer.scene.loading import load
from viewer.scene.scene import Scene

Adjust = Callable[[Scene], Scene]
Stamps = dict[Path, tuple[int, int] | None]


class _Load(NamedTuple):
    source: str
    adjust: Adjust | None
    is_reload: bool


class Sources:
    def __init__(self, settings: Settings, wake: Callable[[], None]) -> None:
        # Reading cannot be interrupted, so a load that is given up is left to end on its own.
        self.loaders: list[Worker[Scene]] = [Worker(wake)]
        self._wake = wake
        self.source = ""  # of the scene that is shown
        self.pending: _Load | None = None  # what is being loaded
        self._settings = settings
        self._watched: list[tuple[_Load, Stamps]] = []  # the scene shown, and one that failed since
        self._method_stamps: Stamps = {}
        self._replacing: Scene | None = None  # what was shown when the load began

    @property
    def loader(self) -> Worker[Scene]:
        return self.loaders[-1]

    def give_up(self) -> None:
        self.pending = None
        self.loader.cancel()
        self.loaders = [*(loader for loader in self.loaders if loader.busy), Worker(self._wake)]

    def open(self, source: str, adjust: Adjust | None = None, is_reload: bool = False) -> None:
        what = (
            f"{Path(source).name} has changed on disk. Reloading it"
            if is_reload
            else "Opening another scene"
        )
        self._settings.unless_unsaved(what, lambda: self._start(source, adjust, is_reload))

    def follow(self, path: Path | None) -> None:
        """The scene that is shown is now this file's, as it stands, or no file's."""
        self.source = str(path or "")
        self._watched = [(_Load(self.source, None, True), _stamps([path]))] if path else []

    def _start(self, source: str, adjust: Adjust | None, is_reload: bool) -> None:
        def read(_: Batch) -> Scene:
            scene = load(source)
            scene = adjust(scene) if adjust else scene
            scene.mesh  # noqa: B018 - build it here, not on the window's thread
            return scene

        self.give_up()
        self.pending, self._replacing = _Load(source, adjust, is_reload), self._settings.scene
        self.loader.ask(source, read)

    def open_method(self, path: Path) -> None:
        from viewer.exercises.user_method import load_method

        settings = self._settings
        self._method_stamps = _stamps([path])
        with settings.reporting():
            method, old = load_method(path), settings.user_method
            settings.methods = [
                method.name if old and n == old.name else n for n in settings.methods
            ]
            settings.user_method, settings.error = method, ""
            if old is None:
                settings.methods[RIGHT] = method.name

    def update(self, aspect: Callable[[], float]) -> None:
        """Hand a scene that has arrived to the settings."""
        pending, settings = self.pending, self._settings
        if pending is None or self.loader.busy:
            return
        self.pending, scene, failure = None, self.loader.current, self.loader.failure
        self.loader.forget()
        is_first = settings.scene is None
        earlier = (
            settings.error if settings.scene is None else ""
        )  # about the command line's method
        if (
            scene is not None
            and settings.scene is not self._replacing
            and settings.has_unsaved_changes
        ):
            return self.open(*pending)  # it was edited while this was being read
        if scene is not None:
            try:
                if pending.is_reload:
                    settings.reload(scene)
                else:
                    built_in = not scene.files or ASSETS in scene.files[0].parents
                    settings.open(scene, aspect, built_in)
            except SceneError as error:
                failure = f"{pending.source}: {error}"
            else:
                self.source = pending.source
                self._watched = [(pending._replace(is_reload=True), _stamps(scene.files))]
        if failure and not pending.is_reload:
            shown = [entry for entry in self._watched if entry[0].is_reload]
            self._watched = [*shown, (pending, _stamps([Path(pending.source)]))]
        if failure and settings.scene is None:
            settings.open(gallery.build(gallery.OPENING_SCENE), aspect, built_in=True)
            self.source = gallery.OPENING_SCENE
        settings.error = "\n".join(filter(None, [failure, earlier]))
        if (own := settings.user_method) and not pending.is_reload and scene:
            entry = entries(settings).get(own.name)  # a lesson on that method is one on this too
            if not scene.setup.lesson or (entry and (is_first or entry.name == scene.setup.method)):
                settings.methods[RIGHT] = own.name

    def check_files(self) -> bool:
        """Reload what was saved since the last check. Returns whether anything was."""
        changed = False
        for pending, stamps in self._watched:
            if self.pending is None and (now := _stamps(stamps)) != stamps:
                stamps.update(now)
                self.open(*pending)
                changed = True
        if _stamps(self._method_stamps) != self._method_stamps:
            self.open_method(next(iter(self._method_stamps)))
            changed = True
        return changed


def _stamps(paths: Iterable[Path]) -> Stamps:
    stamps: Stamps = dict.fromkeys(paths)
    for path in stamps:
        with suppress(OSError, ValueError):
            status = os.stat(path)
            stamps[path] = (status.st_mtime_ns, status.st_size)
    return stamps
