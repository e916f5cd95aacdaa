"""What is selected, the changes that can be made to it, and their undoing."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from viewer.app.settings import Settings
from viewer.blackboard.plan_sheet import Plan
from viewer.errors import SceneError
from viewer.limits import MAX_TRACED_POLYGONS
from viewer.scene import editing, solids
from viewer.scene.camera import Camera, axes
from viewer.scene.compose import placed
from viewer.scene.editing import Item
from viewer.scene.objects import scaling
from viewer.scene.scene import Scene, Setup
from viewer.textbook.geometry import Point

_NEW_CAMERA = Camera((0, 0, 8), (0, 0, 0))
SHAPES: dict[str, Callable[[], Scene]] = {
    "triangle": lambda: solids.polygon([(-1, -1, 0), (1, -1, 0), (0, 1, 0)]),
    "square": lambda: solids.polygon([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]),
    "box": solids.box,
    "tetrahedron": solids.tetrahedron,
}


class Selection(NamedTuple):
    item: int
    face: int | None = None  # of that item, if only one is meant


class _Snapshot(NamedTuple):
    scene: Scene
    camera: Camera | None  # if the change moved it
    selection: Selection | None


class Editor:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.tool = "select"
        self.selection: Selection | None = None
        self.plan: Plan | None = None
        self.undone: list[_Snapshot] = []
        self.done: list[_Snapshot] = []
        self._known: tuple[Scene | None, list[Item]] = (None, [])
        self._gesture: object = None  # changes of one gesture are undone together

    @property
    def items(self) -> list[Item]:
        self._follow_scene()
        return self._known[1]

    @property
    def selected(self) -> Item | None:
        items = self.items
        return items[self.selection.item] if self.selection else None

    @property
    def selected_faces(self) -> range:
        if not ((item := self.selected) and self.selection) or item.hidden:
            return range(0)
        first = sum(i.scene.face_count for i in self.items[: self.selection.item] if not i.hidden)
        faces = range(first, first + item.scene.face_count)
        return faces if self.selection.face is None else faces[self.selection.face :][:1]

    @property
    def view(self) -> Plan:
        camera, items = self.settings.camera, self.items
        if self.plan is None:
            behind = 2 * np.array(camera.target) - np.add(camera.eye, camera.target) / 2
            points = np.vstack([camera.eye, behind, *(item.scene.vertices for item in items)])
            corners = (Point(*row) for row in points.tolist())
            self.plan = Plan.around(corners, Point(*camera.target), int(np.abs(camera.up).argmax()))
        return self.plan

    def selection_of(self, face: int) -> Selection:
        """The item that a face of the scene belongs to, and which of its faces that is."""
        for number, item in enumerate(self.items):
            if not item.hidden and (face := face - item.scene.face_count) < 0:
                return Selection(number, face + item.scene.face_count)
        raise IndexError(face)

    def start_afresh(self) -> None:
        settings = self.settings
        settings.scene = replace(editing.NOTHING, name="untitled", setup=Setup())
        settings.camera, settings.time, settings.lesson = _NEW_CAMERA, 0.0, None
        settings.saved_scene, settings.saved_as, settings.notice = None, "", ""
        settings.applied, self.tool = [], "draw"

    def is_within(self, gesture: object) -> bool:
        return gesture is not None and gesture == self._gesture

    def end_gesture(self) -> None:
        self._gesture = None

    def change(self, edit: Callable[[Item], Item], gesture: object = None) -> None:
        """Change what is selected. One polygon of an object first becomes an object of its own."""
        items, place = self._with_selection_apart()
        items[place] = edit(items[place])
        self.commit(items, Selection(place), gesture)

    def add(self, shape: Scene, gesture: object = None) -> None:
        """Within one gesture, each shape takes the place of the last."""
        items = self.items[: -1 if self.is_within(gesture) else None]
        self.commit([*items, editing.new_item(shape, items)], Selection(len(items)), gesture)

    def add_shape(self, name: str) -> None:
        """At the target, or nearer if another is there. A polygon faces the eye along an axis."""
        plan, camera = self.view, self.settings.camera
        towards = -axes(camera)[2]
        front = np.eye(3)[np.abs(towards).argmax()] * np.sign(towards[np.abs(towards).argmax()])
        up = np.array(plan.axes[2] if not front[plan.up_axis] else plan.axes[1])
        matrix = scaling(np.ones(3))
        matrix[:3, :3] = np.array([np.cross(up, front), up, front]) * 5 * plan.step
        matrix[3, :3] = editing.snapped(camera.target, plan.step)
        while any(np.allclose(item.centre, matrix[3, :3]) for item in self.items):
            matrix[3, :3] += matrix[:3, :3].sum(axis=0) * 0.4
        shape = editing.moved(Item(placed(SHAPES[name](), matrix)), (0, 0, 0), plan.step).scene
        self.add(shape)
        self.tool = "select"

    def delete(self) -> None:
        items, place = self._with_selection_apart()
        self.commit(items[:place] + items[place + 1 :], None)

    def reorder(self, later_by: int) -> None:
        items, place = self._with_selection_apart()
        if 0 <= place + later_by < len(items):
            items.insert(place + later_by, items.pop(place))
            self.commit(items, Selection(place + later_by))

    def move_camera(self, camera: Camera, gesture: object) -> None:
        """The camera is saved with the scene, so this is a change too."""
        settings, items = self.settings, self.items
        assert settings.scene
        self._remember(gesture, moves_camera=True)
        settings.move_camera(camera)
        settings.edit(replace(settings.scene))
        self._known = settings.scene, items
        self._free_planes()

    def commit(
        self, items: list[Item], selection: Selection | None, gesture: object = None
    ) -> None:
        settings = self.settings
        assert settings.scene
        scene = editing.assembled(items, settings.scene)
        if scene.face_count > MAX_TRACED_POLYGONS:
            raise SceneError(f"The blackboard takes at most {MAX_TRACED_POLYGONS} polygons.")
        self._remember(gesture, moves_camera=False)
        settings.edit(scene)
        self._known, self.selection = (scene, items), selection
        self._free_planes()

    def undo(self) -> None:
        self._follow_scene()
        self._travel(self.done, self.undone)

    def redo(self) -> None:
        self._follow_scene()
        self._travel(self.undone, self.done)

    def _follow_scene(self) -> None:
        """A scene that came from elsewhere starts a new history."""
        scene = self.settings.scene
        if scene is not self._known[0]:
            fits = scene is not None and scene.face_count <= MAX_TRACED_POLYGONS
            self._known = scene, editing.items_of(scene) if scene and fits else []
            self.done, self.undone, self.selection, self.plan = [], [], None, None

    def _travel(self, source: list[_Snapshot], other: list[_Snapshot]) -> None:
        settings = self.settings
        if source and settings.scene:
            scene, camera, selection = source.pop()
            other.append(_Snapshot(settings.scene, camera and settings.camera, self.selection))
            settings.edit(scene)
            settings.camera = camera or settings.camera
            self._known, self.selection = (scene, editing.items_of(scene)), selection
            self.end_gesture()

    def _remember(self, gesture: object, moves_camera: bool) -> None:
        settings = self.settings
        if settings.scene and not self.is_within(gesture):
            camera = settings.camera if moves_camera else None
            self.done.append(_Snapshot(settings.scene, camera, self.selection))
        self._gesture, self.undone = gesture, []

    def _with_selection_apart(self) -> tuple[list[Item], int]:
        items = list(self.items)
        assert self.selection
        place, face = self.selection
        if face is None or items[place].scene.face_count == 1:
            return items, place
        items[place : place + 1] = editing.detached(items[place], face)
        return items, place + 1

    def _free_planes(self) -> None:
        """Nothing may vanish at a near or far plane that was set for the scene as it was."""
        camera, scene = self.settings.camera, self.settings.scene
        assert scene
        ahead = np.einsum("ij,j->i", scene.vertices - camera.eye, axes(camera)[2])
        near = None if camera.near is None or ahead.min() < camera.near else camera.near
        far = None if camera.far is None or ahead.max() > camera.far else camera.far
        if (near, far) != (camera.near, camera.far):
            if self.done and self.done[-1].camera is None:
                self.done[-1] = self.done[-1]._replace(camera=camera)
            self.settings.camera = replace(camera, near=near, far=far)
