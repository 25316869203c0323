import os
import time

from csplab.runner.executors.base import Death, WorkerSettings
from csplab.runner.executors.supervisor import Pool


def square_or_exit(number):
    if number % 400 == 399:
        os._exit(7)
    return number**2


def process_after(seconds):
    time.sleep(seconds)
    return os.getpid()


def results_of(function, groups):
    with Pool(2, WorkerSettings()) as pool:
        return [one[:2] for ended in pool.map(function, groups) for one in ended]


def test_a_death_within_a_batch_costs_exactly_its_task():
    results = results_of(square_or_exit, [range(start, start + 500) for start in (0, 500, 1000)])
    assert sorted(results) == [
        (n, Death.by_exit(7) if n % 400 == 399 else n**2) for n in range(1500)
    ]


def test_slow_tasks_behind_quick_ones_are_shared_out():
    results = results_of(process_after, [[0] * 600 + [0.3] * 6])
    assert len(results) == 606
    assert len({process for seconds, process in results if seconds}) == 2
