import _thread
import os
import threading
import tracemalloc
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from conftest import random_region
from numba import njit

import locmodel as lm
from locmodel.solvers.rmln import READINGS, bits, kernel, memo, multistart
from locmodel.solvers.rmln.starts import draw

one_round = njit(kernel.one_round)


def assert_same_steps(problem, centers, starts, memo_bytes=2**24, **sites):
    must, pool = problem.choices(centers, sites.get("fixed", ()), sites.get("forbidden", ()))
    reading = sites.get("neighbourhood", "nearest"), sites.get("neighbours", 10)
    tables = kernel.prepare(problem, must, pool, *reading)
    arrays = tables, kernel.new_work(tables, centers)
    known, work, ends = memo.new_memo(len(problem.volume), memo_bytes), arrays[1], np.empty(starts)
    kernel.search(*arrays, known, 7, 1, ends)
    for start in range(1, starts + 1):
        plain = lm.replay(problem, centers, start, seed=7, **sites)
        for step in plain:
            one_round(*arrays, known, step.sites.copy())
            assert work.moves.tolist() == step.moves.tolist()
            assert work.costs.sum() == pytest.approx(step.value)
        assert ends[start - 1] == pytest.approx(plain[-1].value)
        assert all(b.value < a.value for a, b in pairwise(plain))
        assert all(len(set(step.assignment)) == centers for step in plain)


@pytest.mark.parametrize("seed", range(12))
def test_kernel_and_plain_version_agree_through_ties(seed):
    region = random_region(seed, zones=[24, 64, 70][seed % 3])
    for build in lm.cost_problem, lm.co2_problem:
        for centers in 1, 2, 5, 24:
            assert_same_steps(build(region), centers, 8)
    assert_same_steps(lm.cost_problem(region), 4, 15, fixed=[2], forbidden=[0, 1, 5])


@pytest.mark.parametrize("centers", [1, 4, 20])
@pytest.mark.parametrize("memo_bytes", [1, 2**24])
def test_kernel_and_plain_version_agree_on_tokyo(tokyo, centers, memo_bytes):
    assert_same_steps(lm.cost_problem(tokyo), centers, 30, memo_bytes)


@pytest.mark.parametrize("neighbourhood", READINGS)
def test_every_reading_agrees(tokyo, neighbourhood):
    reading = {"neighbourhood": neighbourhood}
    for seed in range(6):
        problem = lm.cost_problem(random_region(seed, zones=[24, 64, 70][seed % 3]))
        for centers in 1, 2, 5, 24:
            assert_same_steps(problem, centers, 6, **reading)
        assert_same_steps(problem, 3, 10, fixed=[2], forbidden=[0, 1, 5], **reading)
    problem = lm.cost_problem(tokyo)
    assert_same_steps(problem, 4, 20, **reading)
    best = min(lm.replay(problem, 4, start, **reading)[-1].value for start in range(1, 31))
    assert lm.rmln(problem, 4, 30, **reading).value == pytest.approx(best)


def test_a_reading_that_the_kernel_lacks_is_refused(toy, monkeypatch):
    monkeypatch.setitem(READINGS, "farthest", READINGS["none"])
    with pytest.raises(NotImplementedError, match="farthest"):
        lm.rmln(lm.cost_problem(toy), 2, 10, neighbourhood="farthest")


@pytest.mark.parametrize("neighbours", [1, 2, 9, 11, 20, 21, 70, 10**6])
@pytest.mark.parametrize("neighbourhood", sorted(READINGS.keys() - {"none"}))
def test_any_number_of_neighbours_agrees_through_ties(tokyo, neighbourhood, neighbours):
    reading = {"neighbourhood": neighbourhood, "neighbours": neighbours}
    problem = lm.co2_problem(random_region(neighbours, zones=70))
    for centers in 1, 2, 5:
        assert_same_steps(problem, centers, 6, **reading)
    assert_same_steps(problem, 3, 6, fixed=[2], forbidden=[0, 1, 5], **reading)
    assert_same_steps(lm.cost_problem(tokyo), 4, 4, **reading)


def test_with_every_zone_for_a_neighbour_one_start_finds_the_best_single_center(tokyo):
    problem = lm.cost_problem(tokyo)
    best = min(lm.evaluate(problem, [j]).value for j in range(283))
    assert lm.rmln(problem, 1, 1, neighbours=2).value > best
    assert lm.rmln(problem, 1, 1, neighbours=283).value == best
    assert lm.sweep(problem, 1, starts=1, neighbours=283)["value"].item() == best


@pytest.mark.parametrize("search", [lm.rmln, lm.replay])
def test_numbers_that_the_search_cannot_take(toy, search):
    problem = lm.cost_problem(toy)
    for bad in 0, 2.5, True:
        with pytest.raises(ValueError, match="neighbours must be"):
            search(problem, 2, 5, neighbours=bad)
    with pytest.raises(ValueError, match=r"starts? must be between"):
        search(problem, 2, 10**19)
    with pytest.warns(UserWarning, match="neighbours has no effect"):
        search(problem, 2, 5, neighbours=3, neighbourhood="none")


@pytest.mark.parametrize("seed", range(3))
def test_each_reading_by_its_definition_on_one_way_roads(seed):
    rng = np.random.default_rng(seed)
    km, tons = rng.random((30, 30)) * (1 - np.eye(30)), rng.random(30)
    problem = lm.Problem(rng.random((30, 30)), 0, volume=tons, distance=km)
    (near, *_), (median, *_), (stay,) = (
        lm.replay(problem, 1, 1, neighbourhood=name) for name in ("nearest", "medians", "none")
    )
    assert set(near.candidates[0]) == set(km[:, near.sites[0]].argsort()[:10])
    assert set(median.candidates[0]) == set((tons @ km).argsort()[:10])
    assert stay.moves == stay.sites == near.sites
    for name in "nearest", "medians":
        assert_same_steps(problem, 2, 10, neighbourhood=name)
    with pytest.raises(ValueError, match="neighbourhood must be one of"):
        lm.rmln(problem, 1, neighbourhood="all")


def test_workers_prefixes_and_replay(tokyo):
    problem = lm.cost_problem(tokyo)
    one, three = (lm.rmln(problem, 9, 30_000, seed=3, workers=n) for n in (1, 3))
    assert one.history == three.history
    assert lm.rmln(problem, 9, 9_000, seed=3).history == tuple(
        h for h in one.history if h.start <= 9_000
    )
    assert lm.rmln(problem, 9, 100, seed=4).history[0] != one.history[0]
    for start, value, sites in one.history:
        last = lm.replay(problem, 9, start, seed=3)[-1]
        assert tuple(last.sites) == sites
        assert last.value == pytest.approx(value)


def test_the_history_misses_no_start():
    problem, best, expected = lm.cost_problem(random_region(1, 60)), np.inf, []
    for start in range(1, 301):
        if (value := lm.replay(problem, 5, start)[-1].value) < best * (1 - 1e-12):
            best, expected = value, [*expected, start]
    assert [h.start for h in lm.rmln(problem, 5, 300).history] == expected


@np.errstate(over="ignore")
def test_starts_are_uniform():
    sites, seen = np.empty(2, np.int64), Counter()
    for start in range(1, 10_001):
        draw(sites, sites[:0], np.arange(5), 1, start)
        seen[frozenset(sites.tolist())] += 1
    assert len(seen) == 10
    assert all(850 < count < 1150 for count in seen.values())


def test_the_ends_under_each_threshold_are_counted_across_batches(monkeypatch):
    monkeypatch.setattr(multistart, "BATCH_WORK", 7 * 60 * 15)  # seven starts
    problem = lm.cost_problem(random_region(1, 60))
    ends = np.array([lm.replay(problem, 5, start)[-1].value for start in range(1, 41)])
    thresholds = np.quantile(ends, [0.2, 0.7, 1]) * (1 + 1e-9)
    run = multistart.Batch(5, 1, range(1, 41), thresholds)
    _, counts = multistart.run_starts(kernel.prepare(problem, *problem.choices(5, (), ())), run)
    assert counts.tolist() == [(ends <= threshold).sum() for threshold in thresholds]


def test_the_memo_answers_only_for_the_same_territory_and_center():
    (row,), territory = memo.new_memo(70, size=1), bits.as_bits([0, 3, 69], 70)
    assert not memo.recall(row, bits.as_bits([], 70), 0)[0]
    memo.remember(row, territory, 3, 69, 2.5)
    assert memo.recall(row, territory, 3) == (True, 69, 2.5)
    assert not memo.recall(row, territory, 0)[0]
    assert not memo.recall(row, bits.as_bits([0, 3, 68], 70), 3)[0]


def test_memory_does_not_grow_with_the_starts(toy):
    problem, peaks = lm.cost_problem(toy), []
    for starts in 10, 2_000_000, 6_000_000:
        tracemalloc.start()
        lm.rmln(problem, 2, starts, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 100_000


def test_ctrl_c_leaves_the_remaining_batches_unrun(toy, monkeypatch):
    real, calls = multistart._run_batch, []

    def batch(*arguments):
        calls.append(1)
        if len(calls) == 3:
            _thread.interrupt_main()
        return real(*arguments)

    monkeypatch.setattr(multistart, "_run_batch", batch)
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        lm.rmln(lm.cost_problem(toy), 2, 10**12, workers=2)
    assert len(calls) < 20
    assert threading.active_count() <= threads + 1  # tqdm keeps one


def test_progress_bar(toy, capsys):
    lm.rmln(lm.cost_problem(toy), 2, 10, progress=True)
    assert "RMLN, 2 centers" in capsys.readouterr().err


def test_a_dask_cluster_gives_the_same_result_though_a_worker_is_killed(tokyo):
    from concurrent.futures import Executor

    from distributed import Client, LocalCluster

    problem = lm.cost_problem(tokyo)
    expected = lm.rmln(problem, 12, 600_000).history
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(processes=True, **options) as cluster, Client(cluster) as client:
        executor, pids = client.get_executor(), set(client.run(os.getpid).values())
        table = lm.sweep(problem, [2, 3], starts=500, executor=executor)
        assert table.equals(lm.sweep(problem, [2, 3], starts=500))

        class Killing(Executor):
            submitted = 0

            def submit(self, *arguments):
                self.submitted += 1
                if self.submitted == 10:  # two batches are back, and seven are under way
                    os.kill(min(pids), 9)
                return executor.submit(*arguments)

        killing = Killing()
        assert lm.rmln(problem, 12, 600_000, workers=2, executor=killing).history == expected
        assert killing.submitted >= 10
        assert min(pids) not in client.run(os.getpid, on_error="ignore").values()


def test_workers_get_the_tables_once(tokyo):
    from concurrent.futures import ThreadPoolExecutor

    class Counting(ThreadPoolExecutor):
        tasks = carrying = 0

        def submit(self, function, job, key, tables):
            self.tasks, self.carrying = self.tasks + 1, self.carrying + (tables is not None)
            if self.tasks == 5:  # as when a new worker takes the place of a lost one
                super().submit(multistart._held.clear).result()
            return super().submit(function, job, key, tables)

    problem, options = lm.cost_problem(tokyo), {"centers": [1, 2], "starts": 900_000}
    with Counting(1) as pool:
        table = lm.sweep(problem, workers=1, executor=pool, **options)
    assert table.equals(lm.sweep(problem, **options))
    assert pool.tasks > 20 and 2 <= pool.carrying <= 5
