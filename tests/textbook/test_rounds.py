"""Which questions a round has, their pages, and the score."""

import pytest

import viewer
from tests.scenes import HEAD_ON, OUTSIDE, random_triangles, soup
from tests.textbook.test_every_method import CASES, PAGE, every_method
from tests.textbook.test_questions import carry_on, run_of
from viewer.blackboard.page import make_page
from viewer.blackboard.prompt_sheet import GO_ON
from viewer.blackboard.questions.round import Round
from viewer.blackboard.questions.selection import MOST_QUESTIONS, choose_questions
from viewer.blackboard.run import Run
from viewer.blackboard.shapes import Rect, Text
from viewer.blackboard.themes import THEMES
from viewer.tracing.problem import make_problem


def page_of(run, questions, step, round_=None):
    prompt = (round_ or Round()).prompt(questions, step, run.total)
    return make_page(run, run.moment(step, carry_on), PAGE, prompt=prompt)


def texts(page):
    return [shape for shape in page.shapes if isinstance(shape, Text)]


@every_method
def test_a_lesson_has_a_short_round_with_several_answers(method):
    questions = choose_questions(run_of(method), carry_on)
    steps = [question.step for question in questions]
    assert 2 <= len(questions) <= MOST_QUESTIONS and steps == sorted(set(steps))
    assert len({tuple(question.answer) for question in questions}) > 1
    again = choose_questions(run_of(method, theme="light"), carry_on)
    assert [question.key for question in again] == [question.key for question in questions]


@every_method
def test_questions_fit_their_part_and_every_choice_can_be_clicked(method):
    for run in (run_of(method), run_of(method, random_triangles(1, 12, 0.9), OUTSIDE)):
        questions = choose_questions(run, carry_on)
        for question in {question.topic: question for question in questions}.values():
            asking = page_of(run, questions, question.step - 1)
            buttons = asking.targets[: len(question.choices) + 1 + question.several]
            middles = [[sum(axis) / 4 for axis in zip(*b.shape.points)] for b in buttons]
            actions = {asking.target_at(*middle).action for middle in middles}
            assert actions >= {GO_ON, *range(len(question.choices))}
            answered = Round().answering(question, frozenset())
            for page in (asking, page_of(run, questions, question.step, answered)):
                own = [text for text in texts(page) if page.source.holds(text.x, text.y)]
                assert not [t.text for t in own if "…" in t.text or t.size < 13]
                assert not any(a.box.overlap(b.box) for a in own for b in own if a is not b)


@every_method
@pytest.mark.parametrize("case", ["z-fighting", "inside", "edge-on", "lattice on axis", "tiny"])
def test_hard_scenes_give_sound_questions(method, case):
    scene, camera = CASES[case]()
    problem = make_problem(scene, camera, method, (8, 6), {})
    for question in choose_questions(Run(problem, THEMES["dark"], carry_on), carry_on):
        labels = [choice.label for choice in question.choices]
        assert len(set(labels)) == len(labels) and question.right <= set(range(len(labels)))
        assert not {"nan", "inf"} & set(question.text.replace(".", " ").split())


@pytest.mark.parametrize("method", ["zbuffer", "scanline-z", "painter", "raycast", "abuffer"])
def test_polygons_in_one_plane_are_never_compared(method):
    square = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]
    run = run_of(method, soup([square] * 3), HEAD_ON)
    assert {question.topic for question in choose_questions(run, carry_on)} <= {"hit"}


def test_a_fine_grid_asks_no_more_than_a_coarse_one():
    problem = make_problem(viewer.load("piercing"), None, "zbuffer", (128, 96), {})
    questions = choose_questions(Run(problem, THEMES["dark"], carry_on), carry_on)
    assert sorted(question.answer[0] for question in questions) == ["No"] * 4 + ["Yes"] * 4


def test_the_painters_order_and_warnocks_verdict_are_concealed():
    run = run_of("painter")
    questions = choose_questions(run, carry_on)
    page = page_of(run, questions, questions[0].step - 1)
    structure = Rect(page.source.x, 0, page.source.width, page.source.y)
    cards = [t for t in texts(page) if t.face is not None and structure.holds(t.x, t.y)]
    assert [t.text for t in sorted(cards)] == ["A", "B", "C"] and questions[0].answer == ["B"]

    run = run_of("warnock")
    questions = choose_questions(run, carry_on)
    question = next(q for q in questions if q.answer == ["A surrounder hides the rest"])
    step, skipped = question.step, Round().answering(question, None)
    assert "hidden" not in [text.text for text in texts(page_of(run, questions, step - 1))]
    assert "hidden" in [text.text for text in texts(page_of(run, questions, step, skipped))]


def test_pieces_of_one_polygon_are_told_apart_wherever_they_are_named():
    run = run_of("bsp")
    questions = choose_questions(run, carry_on)
    question = next(question for question in questions if question.topic == "painted next")
    page = page_of(run, questions, question.step - 1)
    for name in ("B1", "B2"):
        places = [text.box.centre for text in texts(page) if text.text == name]
        assert len(places) == 4  # picture, slice, tree and choice
        assert {question.choices[page.target_at(*at).action].label for at in places} == {name}


def test_the_score_leaves_out_what_was_skipped():
    run = run_of("backface")
    right, wrong, skipped, _ = questions = choose_questions(run, carry_on)
    round_ = Round().answering(right, right.right).answering(wrong, frozenset({0, 1}) - wrong.right)
    round_ = round_.answering(skipped, None)
    assert round_.prompt(questions, skipped.step, run.total).answer.chosen is None
    assert round_._replace(reviewing=None).prompt(questions, skipped.step, run.total).asked
    ending = round_.prompt(questions, run.total - 1, run.total)
    assert ending.words == "You got 1 of 2 right, and skipped 2."


def test_wrong_pixels_cover_no_name():
    run = run_of("painter")
    page = make_page(run, run.moment(run.total - 1, carry_on), PAGE)
    crossed = [page.picture.cells(*pixel) for pixel in run.wrong_pixels]
    last_cross = max(k for k, s in enumerate(page.picture.shapes) if s.color == run.theme.bad)
    names = [s for s in page.picture.shapes[:last_cross] if isinstance(s, Text)]
    assert crossed and not any(name.box.overlap(cell) for name in names for cell in crossed)
    assert not {s.text for s in names} & {polygon.name for polygon in run.problem.polygons}
