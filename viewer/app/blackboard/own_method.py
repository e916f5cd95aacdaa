"""A user's own method on the blackboard. Its code is imported only once there is one."""

from collections.abc import Callable

from viewer.app.settings import Settings
from viewer.blackboard.run import Run
from viewer.blackboard.themes import Theme
from viewer.errors import SceneError
from viewer.tracing.catalogue import ENTRIES, Entry
from viewer.tracing.problem import Problem


def entries(settings: Settings) -> dict[str, Entry]:
    """The methods that the blackboard can show, by the names that the settings use."""
    if own := settings.user_method:
        from viewer.exercises.textbook_form import entry_of
        from viewer.exercises.user_method import TextbookMethod

        if isinstance(own, TextbookMethod):
            return {**ENTRIES, own.name: entry_of(own.program)}
    return ENTRIES


def problem(settings: Settings) -> Problem:
    from viewer.exercises.textbook_form import NEEDS_POLYGONS, entry_of, own_problem
    from viewer.exercises.user_method import TextbookMethod

    if not isinstance(own := settings.user_method, TextbookMethod):
        raise SceneError(NEEDS_POLYGONS)
    entry, scene = entry_of(own.program), settings.posed_scene()
    options = entry.usable(settings.options.get(entry.name, {}))
    return own_problem(own.program, scene, settings.camera, settings.blackboard_pixels, options)


def run_of(problem: Problem, theme: Theme, check: Callable[[], None]) -> Run:
    """The steps of a built-in method or of a user's."""
    if type(problem) is not Problem:
        from viewer.exercises.textbook_form import OwnProblem, OwnRun

        if isinstance(problem, OwnProblem):
            return OwnRun(problem, theme, check)
    return Run(problem, theme, check)
