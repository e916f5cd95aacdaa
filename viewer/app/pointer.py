"""What the mouse does over the pictures."""

import math
from dataclasses import dataclass

import glfw

from viewer.app import grid, orbit
from viewer.app.gui import widgets
from viewer.app.layout import Layout
from viewer.app.workspace import LEFT, RIGHT, Workspace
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
    def __init__(self, workspace: Workspace) -> None:
        self.position = (-1.0, -1.0)
        self._workspace = workspace
        self._drag: _Drag | None = None

    def press(self, button: int, layout: Layout) -> None:
        if self._drag is None and layout.stage.holds(*self.position):
            divider = layout.stage.x + self._workspace.wipe * layout.stage.width
            on_divider = abs(self.position[0] - divider) <= widgets.scaled(_DIVIDER_REACH)
            grips = on_divider and self._workspace.layout == "wipe"
            self._drag = _Drag(button, self.position, "divider" if grips else self._target(layout))

    def release(self, button: int, layout: Layout) -> None:
        drag = self._drag
        if drag and drag.button == button:
            self._drag = None
            if not drag.moved and drag.target == "camera" and button == glfw.MOUSE_BUTTON_LEFT:
                self._click(layout, *drag.start)

    def move(self, x: float, y: float, layout: Layout) -> None:
        drag, (from_x, from_y), self.position = self._drag, self.position, (x, y)
        if drag is None:
            return
        if not drag.moved:
            if math.dist(drag.start, (x, y)) <= widgets.scaled(_CLICK_SLOP):
                return
            drag.moved, (from_x, from_y) = True, drag.start
        dx, dy, stage = x - from_x, y - from_y, layout.stage
        camera = self._camera(drag.target)
        if drag.target == "divider":
            self._workspace.wipe = min(max((x - stage.x) / stage.width, 0.01), 0.99)
        elif drag.button == glfw.MOUSE_BUTTON_LEFT:
            pace = _RADIANS_A_PIXEL * 100 / widgets.scaled(100)
            self._set_camera(drag.target, orbit.orbited(camera, -dx * pace, dy * pace))
        else:
            self._set_camera(
                drag.target, orbit.panned(camera, dx / stage.height, -dy / stage.height)
            )

    def turn_wheel(self, notches: float, layout: Layout) -> None:
        scene, target = self._workspace.scene, self._target(layout)
        if scene and layout.stage.holds(*self.position):
            radius = scene.mesh.scene_radius
            self._set_camera(target, orbit.zoomed(self._camera(target), notches, radius))

    def _target(self, layout: Layout) -> str:
        observing = self._workspace.layout == "observer" and self._workspace.observer
        return "observer" if observing and layout.panes[LEFT].holds(*self.position) else "camera"

    def _camera(self, target: str) -> Camera:
        return (target == "observer" and self._workspace.observer) or self._workspace.camera

    def _set_camera(self, target: str, camera: Camera) -> None:
        if target == "observer":
            self._workspace.observer = camera
        else:
            self._workspace.move_camera(camera)

    def _click(self, layout: Layout, x: float, y: float) -> None:
        space = self._workspace
        if space.layout == "all":
            for name, tile in grid.tiles(space, layout.stage).items():
                if tile.holds(x, y):
                    space.methods[RIGHT], space.layout, space.page = name, "side", "controls"
            return
        for pane in layout.panes:
            if not pane.holds(x, y):
                continue
            column, row = int(x - pane.x), int(y - pane.y)
            if space.page == "steps" and space.method().steps_are_pixels:
                space.playback.move_to(row * pane.width + column + 1, pane.width * pane.height)
            else:
                space.pick(column, row, pane.size)
                space.turn_to("pixel")
