import threading

from viewer import SceneError
from viewer.app.worker import Worker


def finish(worker):
    assert worker.idle.wait(30)
    return worker


def test_the_latest_request_wins():
    started, release, ran = threading.Event(), threading.Event(), []

    def task(number):
        def run(_):
            started.set()
            release.wait(30)
            ran.append(number)
            return number

        return run

    worker = Worker(lambda: None)
    worker.ask(0, task(0))
    started.wait(30)
    for number in (1, 2, 3, 3):
        worker.ask(number, task(number))
    release.set()
    assert (finish(worker).current, ran) == (3, [0, 3])


def test_a_failure_keeps_the_last_result():
    def fail(_):
        raise SceneError("no such thing")

    worker = Worker(lambda: None)
    worker.ask("good", lambda _: 7)
    finish(worker).ask("bad", fail)
    finish(worker)
    assert (worker.result, worker.current, worker.failure) == (7, None, "no such thing")


def test_cancelled_work_is_not_restarted_until_something_changes():
    started = threading.Event()

    def endless(batch):
        started.set()
        while True:
            batch.budget().check()

    worker = Worker(lambda: None)
    worker.ask("slow", endless)
    started.wait(30)
    worker.cancel()
    finish(worker).ask("slow", endless)
    assert not worker.busy and worker.failure
    worker.ask("other", lambda _: 1)
    assert (finish(worker).current, worker.failure) == (1, "")
