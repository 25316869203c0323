"""Ten families that had no part in the design of lns. Without -variant=NAME, it lists them."""

import os
import sys
from itertools import combinations
from math import dist
from random import Random

from pycsp3 import (
    AllDifferent,
    BinPacking,
    Circuit,
    Cumulative,
    Increasing,
    Maximum,
    NoOverlap,
    NValues,
    Sum,
    VarArray,
    cp_array,
    minimize,
    satisfy,
    variant,
)

draw = Random(1)


def numbers(count: int, low: int, high: int) -> list[int]:
    return [draw.randint(low, high) for _ in range(count)]


def distances(count: int) -> list[list[int]]:
    points = [numbers(2, 0, 999) for _ in range(count)]
    return [[round(dist(a, b)) for b in points] for a in points]


def job_shop(jobs: int = 20, machines: int = 15) -> None:
    orders = [draw.sample(range(machines), machines) for _ in range(jobs)]
    times = [numbers(machines, 1, 99) for _ in range(jobs)]
    s = VarArray(size=[jobs, machines], dom=range(sum(map(sum, times))))
    satisfy(Increasing(s[j], lengths=times[j]) for j in range(jobs))
    for machine in range(machines):
        steps = [(j, orders[j].index(machine)) for j in range(jobs)]
        satisfy(NoOverlap(tasks=[(s[j][k], times[j][k]) for j, k in steps]))
    minimize(Maximum(s[j][-1] + times[j][-1] for j in range(jobs)))


def projects(tasks: int = 90, resources: int = 4) -> None:
    times = numbers(tasks, 1, 10)
    s = VarArray(size=tasks, dom=range(sum(times)))
    satisfy(
        s[i] + times[i] <= s[j] for i, j in combinations(range(tasks), 2) if draw.random() < 0.02
    )
    for _ in range(resources):
        satisfy(Cumulative(origins=s, lengths=times, heights=numbers(tasks, 1, 10)) <= 22)
    minimize(Maximum(s[i] + times[i] for i in range(tasks)))


def tardiness(jobs: int = 40) -> None:
    times, weights = numbers(jobs, 1, 99), numbers(jobs, 1, 10)
    due = numbers(jobs, sum(times) // 5, sum(times) * 3 // 5)
    s = VarArray(size=jobs, dom=range(sum(times)))
    satisfy(NoOverlap(origins=s, lengths=times))
    minimize(Sum(weights[j] * Maximum(s[j] + times[j] - due[j], 0) for j in range(jobs)))


def salesman(cities: int = 80) -> None:
    far = cp_array(distances(cities))
    x = VarArray(size=cities, dom=lambda i: set(range(cities)) - {i})
    satisfy(Circuit(x))
    minimize(Sum(far[i][x[i]] for i in range(cities)))


def quadratic_assignment(size: int = 25) -> None:
    far = cp_array(distances(size))
    x = VarArray(size=size, dom=range(size))
    satisfy(AllDifferent(x))
    pairs = [pair for pair in combinations(range(size), 2) if draw.random() < 0.5]
    minimize(Sum(draw.randint(1, 9) * far[x[i]][x[j]] for i, j in pairs))


def coloring(vertices: int = 125) -> None:
    x = VarArray(size=vertices, dom=range(40))
    satisfy(x[i] != x[j] for i, j in combinations(range(vertices), 2) if draw.random() < 0.5)
    minimize(Maximum(x))


def set_cover(sets: int = 1000, items: int = 300) -> None:
    x = VarArray(size=sets, dom={0, 1})
    satisfy(Sum(x[i] for i in draw.sample(range(sets), 25)) >= 1 for _ in range(items))
    minimize(x * numbers(sets, 5, 9))


def warehouses(sites: int = 20, stores: int = 80) -> None:
    costs = cp_array([numbers(sites, 10, 99) for _ in range(stores)])
    x = VarArray(size=stores, dom=range(sites))
    satisfy(BinPacking(x, sizes=numbers(stores, 5, 35), limits=numbers(sites, 150, 250)))
    minimize(Sum(costs[i][x[i]] for i in range(stores)) + 200 * NValues(x))


def autocorrelation(length: int = 50) -> None:
    x = VarArray(size=length, dom={-1, 1})
    c = VarArray(size=length - 1, dom=range(-length, length + 1))
    for k in range(1, length):
        satisfy(Sum(x[i] * x[i + k] for i in range(length - k)) == c[k - 1])
    minimize(Sum(own * own for own in c))


def golomb_ruler(marks: int = 13) -> None:
    x = VarArray(size=marks, dom=range(marks * marks))
    satisfy(x[0] == 0, Increasing(x, strict=True))
    satisfy(AllDifferent(x[j] - x[i] for i, j in combinations(range(marks), 2)))
    minimize(x[-1])


FAMILIES = [job_shop, projects, tardiness, salesman, quadratic_assignment]
FAMILIES += [coloring, set_cover, warehouses, autocorrelation, golomb_ruler]

if not variant():
    print(*(family.__name__ for family in FAMILIES))
    sys.stdout.flush()
    os._exit(0)  # PyCSP3 would write an empty model at exit.
globals()[variant()]()
