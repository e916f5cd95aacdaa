"""The blackboard's controls: the method above the page, and the steps and options below it."""

from viewer.app.blackboard.own_method import entries
from viewer.app.blackboard.player import SPEEDS, Player
from viewer.app.gui import numbers, text_layout, theme, widgets
from viewer.app.layout import Rect
from viewer.app.panel.method_controls import edit_option, method_choice
from viewer.app.progress_bar import progress_bar
from viewer.app.settings import RIGHT, Settings
from viewer.app.sources import Sources
from viewer.blackboard.run import Run
from viewer.tracing.problem import Problem

_GRIDS = ((8, 6), (12, 9), (16, 12), (24, 18), (32, 24), (64, 48), (128, 96))
_SHORTEST_SCRUBBER = 60
_SLOW = 2.0  # seconds of work, after which its progress takes the scrubber's place


def method_control(settings: Settings, width: float) -> None:
    method_choice(settings, RIGHT, "blackboard method", width, only=entries(settings))
    widgets.hint("The method on the blackboard")


def extras(settings: Settings, sources: Sources) -> None:
    """What follows the layouts' buttons, as far as there is space."""
    entry = entries(settings).get(settings.methods[RIGHT])
    widgets.same_line()
    if entry and sources.source != entry.lesson and widgets.free_width() > widgets.scaled(240):
        if widgets.button("method's lesson", "Its lesson"):
            sources.open(entry.lesson)
        widgets.hint(f"A small scene that was made for {entry.name}")
        widgets.same_line()
    if widgets.free_width() > widgets.scaled(150):
        if widgets.button("theme", "Dark theme" if settings.theme == "light" else "Light theme"):
            settings.switch_theme()
        widgets.hint("The light theme suits a projector.")


def transport(player: Player, rect: Rect) -> None:
    with widgets.window("transport", rect):
        if not (shown := player.shown):
            progress_bar(player.worker, "blackboard")
            return
        _predict_button(player, shown.run)
        _step_buttons(player, "question" if player.questions else shown.run.diagram.unit)
        options(player.settings, shown.wanted.problem)
        if player.worker.age > _SLOW and progress_bar(player.worker, "blackboard"):
            return
        if player.total and widgets.free_width() > widgets.scaled(_SHORTEST_SCRUBBER):
            caption = f"step %d of {player.total}"
            scrubbed = numbers.whole_slider("scrub", player.step, 1, player.total, caption)
            if scrubbed != player.step:
                player.go_to(scrubbed)


def _predict_button(player: Player, run: Run) -> None:
    """Questions are about the built-in methods, so a user's gives way to the one it follows."""
    is_on, name = player.round is not None, run.problem.method.name
    if widgets.button("Predict", selected=is_on):
        player.predict(not is_on)
        if not run.is_built_in:
            player.settings.methods[RIGHT] = name
    subject = "the method" if run.is_built_in else f"the built-in {name}"
    widgets.hint("Stop asking" if is_on else f"Be asked what {subject} does, before it does it")
    widgets.same_line()


def _step_buttons(player: Player, unit: str) -> None:
    step, total, playback = player.step, player.total, player.playback
    play = "Pause" if playback.playing else "Play"
    for name, caption, width, key, act in (
        ("Start", "", 0, "Home", lambda: player.go_to(1)),
        ("Back", "", 0, "Left", lambda: player.go_to(step - 1)),
        ("Step", "", 72, "Right", lambda: player.go_to(step + 1)),
        ("long step", f"Next {unit}", 0, "Down; Up goes back", lambda: player.long_step(True)),
        ("End", "", 0, "End", lambda: player.go_to(total)),
        (play, "", 54, "Space", lambda: playback.toggle(total)),
    ):
        if widgets.button(name, caption, widgets.scaled(width), selected=name == "Step"):
            act()
        widgets.hint(f"Key: {key}")
        widgets.same_line()
    speed = widgets.choice(
        "speed", player.speed, SPEEDS, "{:g} / s".format, width=widgets.scaled(88)
    )
    if speed != player.speed:
        player.settings.blackboard_speed = speed
    widgets.hint("Steps a second, while it plays")
    widgets.same_line()


def options(settings: Settings, problem: Problem) -> None:
    """The grid, and the method's own."""
    method = problem.method
    widgets.label(" pixels", theme.DIM)
    widgets.same_line()
    width = widgets.scaled(88)
    pixels = widgets.choice("pixels", problem.size, _GRIDS, "{0[0]}x{0[1]}".format, width=width)
    if pixels != problem.size:
        settings.blackboard_pixels = pixels
    widgets.same_line()
    for option in method.options:
        widgets.label(" " + option.name.replace("_", " "), theme.DIM)
        widgets.hint(option.summary)
        widgets.same_line()
        longest = max((text_layout.text_size(word)[0] for word in option.choices), default=0)
        width = int(longest) + widgets.scaled(40 if option.choices else 70)
        value = problem.options[option.name]
        if (edited := edit_option(method.name, option, value, width)) != value:
            settings.options.setdefault(method.name, {})[option.name] = option.checked(edited)
        widgets.same_line()
