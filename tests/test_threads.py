import threading
import weakref

from viewer.jit import threads


def test_a_task_is_let_go_on_return_even_if_the_pool_never_got_to_it(monkeypatch):
    release, done = threading.Event(), []
    for _ in range(threads.CORES):
        threads._POOL.submit(release.wait, 30)
    monkeypatch.setattr(threads, "CORES", 2)

    def task(part):
        done.append(part)

    watched = weakref.ref(task)
    try:
        threads.in_parallel(task, range(3))
        del task
        assert done == [0, 1, 2]
        assert watched() is None
    finally:
        release.set()
