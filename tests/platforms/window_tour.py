"""The window on a desktop that gives it a frame and a place of its own choosing."""

import time

import numpy as np

from tests.window.desktop import PATIENCE, Viewer


class FramedViewer(Viewer):
    def find_window(self):
        """Wayland tells no window where it is, but the pointer's place in it gives that away."""
        height, width, _ = super().screen().shape
        self.wait_for("frames > 1")
        deadline, corners = time.monotonic() + PATIENCE, []
        while len(corners) < 2 or corners[-1] != corners[-2] or max(corners[-1]) > width:
            assert time.monotonic() < deadline, "the pointer never reached the window"
            if corners and max(corners[-1]) > width:
                # Weston adds up the pointer's moves, and may miss the first. A corner resets that.
                self.xdotool("mousemove", width - 1, height - 1, "mousemove", 0, 0)
            point = np.array([width // 2, height // 2]) + 8 * (len(corners) % 2)
            self.xdotool("mousemove", *point)
            time.sleep(0.2)
            corners.append((point - self.ask("list(widgets.imgui.get_mouse_pos())")).tolist())
        self.corner = [round(side) for side in corners[-1]]

    def click_at(self, x, y):
        super().click_at(x + self.corner[0], y + self.corner[1])

    def shows(self, place, expression):
        """Wait until that part of the window is that picture, which a desktop shows late."""
        self.xdotool("mousemove", self.corner[0] + 2, self.corner[1] + 2)
        self.settle()
        (x, y, width, height), deadline = self.ask(place), time.monotonic() + 30
        x, y = x + self.corner[0], y + self.corner[1]
        picture = np.array(self.ask(f"{expression}[::4, ::4, :3]"))
        assert picture.std() > 5
        while not np.array_equal(self.screen()[y : y + height : 4, x : x + width : 4], picture):
            assert time.monotonic() < deadline, f"the screen does not show {expression}"
            time.sleep(0.1)


def look_at_both_layouts(window):
    """Use the panes and the blackboard, by mouse and keys. Returns a screenshot of each."""
    height, width, _ = window.screen().shape
    right, bottom = np.add(
        window.corner, window.ask("[app.layout.verdict.right, app.layout.verdict.bottom]")
    )
    assert min(window.corner) >= 0 and right <= width and bottom <= height
    assert right - window.corner[0] > 0.9 * width

    assert window.verdict() == "Both pictures are right. They match."
    for side in (0, 1):
        window.shows(f"app.layout.panes[{side}]", f"scheduler.panes[{side}].picture.frame.color")
    pictures = {"panes": window.screen()}

    window.choose("right pane", "bsp")
    window.click("Blackboard")
    window.click("open lesson")
    window.wait_for("app.sources.source == 'bsp'")
    window.settle()
    window.press("Right", "Right")
    window.wait_for("scheduler.blackboard.step == 3")
    window.shows("app.layout.pictures", "scheduler.blackboard.shown.image")
    return {**pictures, "blackboard": window.screen()}
