"""What the mouse does over the pictures."""

import math
from dataclasses import dataclass

import glfw

from viewer.app import orbit
from viewer.app.blackboard.player import Player
from viewer.app.gui import widgets
from viewer.app.layout import Layout
from viewer.app.pictures import survey_grid
from viewer.app.settings import LEFT, RIGHT, Settings
from viewer.scene.camera import Camera

_RADIANS_A_PIXEL = 0.008
_CLICK_SLOP = 4  # pixels that a click may stray
_DIVIDER_REACH = 12


@dataclass
class _Drag:
    button: int
    start: tuple[float, float]
    target: str  # "camera", "observer" or "divider"
    moved: bool = False


class Pointer:
    def __init__(self, settings: Settings, blackboard: Player) -> None:
        self._blackboard = blackboard
        self.position = (-1.0, -1.0)
        self._settings = settings
        self._drag: _Drag | None = None
        self._has_moved = False

    def press(self, button: int, layout: Layout) -> None:
        if self._drag is None and layout.pictures.holds(*self.position):
            divider = layout.pictures.x + self._settings.wipe * layout.pictures.width
            on_divider = abs(self.position[0] - divider) <= widgets.scaled(_DIVIDER_REACH)
            grips = on_divider and self._settings.layout == "wipe"
            self._drag = _Drag(button, self.position, "divider" if grips else self._target(layout))

    def release(self, button: int, layout: Layout) -> None:
        drag = self._drag
        if drag and drag.button == button:
            self._drag = None
            if not drag.moved and drag.target == "camera" and button == glfw.MOUSE_BUTTON_LEFT:
                self._click(layout, *drag.start)

    def move(self, x: float, y: float, layout: Layout) -> None:
        drag, (from_x, from_y), self.position = self._drag, self.position, (x, y)
        self._has_moved = True
        if drag is None:
            return
        if not drag.moved:
            if math.dist(drag.start, (x, y)) <= widgets.scaled(_CLICK_SLOP):
                return
            drag.moved, (from_x, from_y) = True, drag.start
        dx, dy, area = x - from_x, y - from_y, layout.pictures
        camera = self._camera(drag.target)
        if drag.target == "divider":
            self._settings.wipe = min(max((x - area.x) / area.width, 0.01), 0.99)
        elif drag.button == glfw.MOUSE_BUTTON_LEFT:
            pace = _RADIANS_A_PIXEL * 100 / widgets.scaled(100)
            self._set_camera(drag.target, orbit.orbited(camera, -dx * pace, dy * pace))
        else:
            self._set_camera(drag.target, orbit.panned(camera, dx / area.height, -dy / area.height))

    def hover(self, layout: Layout, over_pictures: bool) -> None:
        """On the blackboard, light the polygon that the pointer has been moved onto."""
        if self._has_moved:
            found = self._blackboard.on_page(*self.position, layout.pictures)
            lights = found and over_pictures and self._drag is None
            self._blackboard.hovered = found[0].face_at(*found[1:]) if found and lights else None
            self._has_moved = False

    def turn_wheel(self, notches: float, layout: Layout) -> None:
        found = self._blackboard.on_page(*self.position, layout.pictures)
        if found and not found[0].picture.rect.holds(*found[1:]):
            self._blackboard.scroll(-round(3 * notches) * found[0].source.holds(*found[1:]))
            return
        scene, target = self._settings.scene, self._target(layout)
        if scene and layout.pictures.holds(*self.position):
            radius = scene.mesh.scene_radius
            self._set_camera(target, orbit.zoomed(self._camera(target), notches, radius))

    def _target(self, layout: Layout) -> str:
        observing = self._settings.layout == "observer" and self._settings.observer
        return "observer" if observing and layout.panes[LEFT].holds(*self.position) else "camera"

    def _camera(self, target: str) -> Camera:
        return (target == "observer" and self._settings.observer) or self._settings.camera

    def _set_camera(self, target: str, camera: Camera) -> None:
        if target == "observer":
            self._settings.observer = camera
        else:
            self._settings.move_camera(camera)

    def _click(self, layout: Layout, x: float, y: float) -> None:
        settings = self._settings
        if settings.layout == "blackboard":
            if found := self._blackboard.on_page(x, y, layout.pictures):
                self._blackboard.click(*found)
            return
        if settings.layout == "all":
            for name, tile in survey_grid.tiles(settings, layout.pictures).items():
                if tile.holds(x, y):
                    settings.methods[RIGHT], settings.layout, settings.page = (
                        name,
                        "side",
                        "controls",
                    )
            return
        for pane in layout.panes:
            if not pane.holds(x, y):
                continue
            column, row = int(x - pane.x), int(y - pane.y)
            if settings.page == "steps" and settings.method().steps_are_pixels:
                settings.playback.move_to(row * pane.width + column + 1, pane.width * pane.height)
            else:
                settings.pick(column, row, pane.size)
                settings.turn_to("depth" if settings.page == "depth" else "pixel")
