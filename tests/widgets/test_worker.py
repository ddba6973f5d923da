"""The thread on which the panel works."""

import threading

from locmodel.widgets.worker import Worker


def test_only_the_latest_job_runs():
    ran, started, go = [], threading.Event(), threading.Event()
    jobs = Worker(ran.append)
    jobs.submit(lambda give_way: (started.set(), go.wait(), give_way(), ran.append("too late")))
    assert started.wait(300)
    for n in range(50):
        jobs.submit(lambda _, n=n: ran.append(n))
    go.set()
    assert jobs.wait(300) and ran == [49]


def test_a_handler_that_fails_stops_no_later_job():
    ran, jobs = [], Worker(lambda error: 1 / 0)
    jobs.submit(lambda _: [][0])
    assert jobs.wait(300)
    jobs.submit(ran.append)
    assert jobs.wait(300) and ran
