"""Whole rounds of Predict, by real mouse events."""

import numpy as np

from tests.window.test_blackboard import BOARD, on_window, step

PROMPT = f"{BOARD}.shown.prompt"


def texts(window):
    window.settle()
    return window.ask(f"[s.text for s in {BOARD}.shown.page.shapes if hasattr(s, 'text')]")


def click_words(window, words, which=0):
    """The question's own words come first, and then the picture's, slice's and structure's."""
    window.settle()
    shapes = window.ask(f"[getattr(s, 'text', '') for s in {BOARD}.shown.page.shapes]")
    place = [number for number, text in enumerate(shapes) if text == words][which]
    window.click_at(*on_window(window, f"shapes[{place}].box.centre"))


def test_a_round_on_the_bsp_tree_with_a_mistake_and_a_skip(launch):
    with launch("bsp") as window:
        window.settle()
        window.click("Predict")
        assert "On which side of the plane of A is B?" in texts(window) and step(window) == 1
        click_words(window, "Behind")
        assert "Wrong" in texts(window) and step(window) == 2
        click_words(window, "Next question")
        click_words(window, "Skip")
        assert "Skipped" in texts(window)
        count = window.ask(f"len({BOARD}.questions)")
        for number in range(3, count + 1):
            click_words(window, "Next question")
            assert f"Question {number} of {count}" in texts(window)
            (answer,) = window.ask(f"{PROMPT}.asked.answer")
            is_polygon = window.ask(f"{PROMPT}.asked.topic") == "painted next"
            click_words(window, answer, 1 + number % 3 if is_polygon else 0)
            assert "Right" in texts(window)
        click_words(window, "See the score")
        assert f"You got {count - 2} of {count - 1} right, and skipped 1." in texts(window)
        click_words(window, "Again")
        assert f"Question 1 of {count}" in texts(window)
        window.click("Predict")
        assert "Skip" not in texts(window)


def test_edges_are_ticked_in_the_picture_and_unticked(launch):
    with launch("scanline") as window:
        window.settle()
        window.click("Predict")
        assert "Line 1 is next. Which of these edges are active on it?" in texts(window)
        click_words(window, "GH")
        for number in window.ask(f"sorted({PROMPT}.asked.right)"):
            _, start, end = window.ask(f"{PROMPT}.asked.choices[{number}].edge")
            x, y, _ = np.add(start, end) / 2
            window.click_at(*on_window(window, f"picture.at({x}, {y})"))
        click_words(window, "GH")
        click_words(window, "Check")
        assert {"Right", "1 of 1 right"} <= set(texts(window))
        window.click("theme")
        assert {"Right", "1 of 1 right"} <= set(texts(window))


def test_playing_and_stepping_stop_at_questions(launch):
    with launch("zbuffer") as window:
        window.settle()
        window.click("Predict")
        first = step(window)
        assert first >= 9 * 8  # A meets only empty pixels
        window.click_at(*on_window(window, "picture.at(1, 1)"))
        assert step(window) == first
        window.click("Start")
        window.settle()
        window.choose("speed", 1000)
        window.settle()
        window.click("Play")
        window.wait_for(f"not {BOARD}.playback.playing")
        assert step(window) == first
        window.click("Step")
        assert "Skipped" in texts(window) and step(window) == first + 1
        window.click("long step")
        assert any(text.startswith("Question 2 of") for text in texts(window))
        window.choose("blackboard method", "painter")
        assert "Which polygon is painted next?" in texts(window)
        assert window.ask(f"{BOARD}.round.answers") == []
