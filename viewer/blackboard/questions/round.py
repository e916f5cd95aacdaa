"""A student's way through the questions of a run: what is answered, and what the page says."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from viewer.blackboard.questions.question import Question
from viewer.text import counted

_NOTHING_TO_ASK = (
    "Here every decision is foregone, or too close to read from the page. "
    "Turn the view, or open the method's lesson."
)


class Answer(NamedTuple):
    key: Hashable  # the question's
    chosen: frozenset[int] | None  # None if it was skipped
    is_right: bool


class Prompt(NamedTuple):
    """What Predict puts on a page: a question, one with its answer, or words alone."""

    heading: str
    score: str = ""
    question: Question | None = None
    answer: Answer | None = None
    ticked: frozenset[int] = frozenset()
    words: str = ""
    button: str = ""  # the caption of the one that leads on

    @property
    def asked(self) -> Question | None:
        return None if self.answer else self.question


class Round(NamedTuple):
    """Steps are counted from 0 here. A question on step k is asked at step k - 1."""

    answers: tuple[Answer, ...] = ()  # they outlast a change of view, which changes the questions
    ticked: tuple[Hashable, frozenset[int]] = (None, frozenset())  # of which question, and what
    reviewing: int | None = None  # the step just answered, whose verdict is still being read

    @property
    def score(self) -> tuple[int, int]:
        """How many were right, of how many that were not skipped."""
        given = [answer.is_right for answer in self.answers if answer.chosen is not None]
        return sum(given), len(given)

    def answer_to(self, question: Question) -> Answer | None:
        return next((answer for answer in self.answers if answer.key == question.key), None)

    def next_question(self, questions: Sequence[Question], step: int) -> Question | None:
        """The first without an answer that is asked at this step or later."""
        return next((q for q in questions if q.step > step and not self.answer_to(q)), None)

    def ticks(self, question: Question) -> frozenset[int]:
        return self.ticked[1] if self.ticked[0] == question.key else frozenset()

    def toggling(self, question: Question, choice: int) -> "Round":
        return self._replace(ticked=(question.key, self.ticks(question) ^ {choice}))

    def answering(self, question: Question, chosen: frozenset[int] | None) -> "Round":
        answer = Answer(question.key, chosen, chosen == question.right)
        return Round((*self.answers, answer), reviewing=question.step)

    def prompt(self, questions: Sequence[Question], step: int, total: int) -> Prompt | None:
        if not questions:
            return Prompt("Nothing to ask", words=_NOTHING_TO_ASK)
        score = "{} of {} right".format(*self.score) if self.score[1] else ""
        past = next((question for question in questions if question.step == step), None)
        answer, coming = past and self.answer_to(past), self.next_question(questions, step)
        if not (answer and self.reviewing == step):
            if coming and coming.step == step + 1:
                heading = f"Question {questions.index(coming) + 1} of {len(questions)}"
                return Prompt(heading, score, coming, ticked=self.ticks(coming), button="Skip")
            if step == total - 1:
                return Prompt("The end of the run", words=self._result(questions), button="Again")
        if past and answer:
            heading = f"Question {questions.index(past) + 1} of {len(questions)}"
            button = "Next question" if coming else "See the score"
            return Prompt(heading, score, past, answer, button=button)
        return None

    def _result(self, questions: Sequence[Question]) -> str:
        right, given = self.score
        answers = map(self.answer_to, questions)
        skipped = sum(answer is None or answer.chosen is None for answer in answers)
        if not given:
            return f"You answered none of its {counted(len(questions), 'question')}."
        return (
            f"You got {right} of {given} right" + f", and skipped {skipped}" * (skipped > 0) + "."
        )
