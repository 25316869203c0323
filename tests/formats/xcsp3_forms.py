"""Random small XCSP3 constraints and objectives, each with its meaning in plain Python.

A form takes a `Draw`. It returns the XML, and a function from an assignment (a dict by name) to
the cost, or to the objective.
"""

import operator
import random
from collections import Counter
from functools import partial
from itertools import combinations, pairwise, product
from math import prod

NAMES = [f"x[{i}]" for i in range(6)]
RELATIONS = ["lt", "le", "ge", "gt", "eq", "ne"]


def tag(name, *parts, **attributes):
    head = "".join(f' {key}="{value}"' for key, value in attributes.items() if value is not None)
    return f"<{name}{head}> {' '.join(map(str, parts))} </{name}>"


def rows_of(items):
    return "".join(f"({','.join(map(str, row))})" for row in items)


def value(item, at):
    """Of a constant, a variable, or one of the expressions that `Draw.items` makes."""
    if isinstance(item, int) or item in at:
        return at.get(item, item)
    name, left, right = item[:-1].replace("(", ",").split(",")
    return int(getattr(operator, name)(at[left], at[right] if right in at else int(right)))


def values(items, at):
    return [value(item, at) for item in items]


class Draw(random.Random):
    def declare(self, choices=([0, 1, 2], [-1, 0, 1, 2], [0, 1, 3], [1, 2], [0, 1, 2, 3])):
        self.domains = [self.choice(choices) for _ in NAMES]

    def variables(self, count=None):
        return self.sample(NAMES, count or self.randint(2, 4))

    def constants(self, count):
        return [self.randint(-1, 3) for _ in range(count)]

    def either(self, count):
        return self.variables(count) if self.random() < 0.5 else self.constants(count)

    def items(self, count=None):
        """Variables, or now and then expressions."""
        names = self.variables(count)
        if self.random() < 0.7:
            return names
        others = [self.choice([1, 2, *(other for other in NAMES if other != x)]) for x in names]
        pairs = zip(names, others, strict=True)
        return [f"{self.choice(['add', 'mul', 'eq', 'lt'])}({x},{y})" for x, y in pairs]

    def condition(self):
        name = self.choice([*RELATIONS, "eq", "in", "notin"])
        if name in RELATIONS:
            (other,) = self.either(1)
            compare = getattr(operator, name)
            return tag("condition", f"({name},{other})"), lambda v, at: compare(v, value(other, at))
        low, high = sorted(self.sample(range(-1, 5), 2))
        text, members = self.choice(
            [(f"{low}..{high}", range(low, high + 1)), (f"{{{low},{high}}}", (low, high))]
        )
        return tag("condition", f"({name},{text})"), lambda v, at: (v in members) == (name == "in")

    def instance(self, constraints, objective=None):
        pairs = zip(NAMES, self.domains, strict=True)
        cells = [tag("domain", *domain, **{"for": name}) for name, domain in pairs]
        parts = [tag("variables", tag("array", *cells, id="x", size="[6]"))]
        parts.append(tag("constraints", constraints))
        parts += [tag("objectives", objective)] if objective else []
        return tag("instance", *parts, format="XCSP3", type="COP" if objective else "CSP")

    def assignments(self, meaning, count):
        """As many where the meaning is 0 as where it is not, if there are."""
        every = list(product(*self.domains))
        self.shuffle(every)
        found = {False: [], True: []}
        for row in every[:300]:
            at = dict(zip(NAMES, row, strict=True))
            found[bool(meaning(at))].append(at)
        return found[False][:count] + found[True][:count]


def weighted(draw):
    items = draw.items()
    if draw.random() < 0.3:
        return tag("list", *items), lambda at: values(items, at)
    factors = draw.either(len(items))
    text = tag("list", *items) + tag("coeffs", *factors)
    return text, lambda at: list(map(operator.mul, values(items, at), values(factors, at)))


def total(draw):
    (lists, terms), (condition, holds) = weighted(draw), draw.condition()
    return tag("sum", lists, condition), lambda at: not holds(sum(terms(at)), at)


def count(draw):
    items, wanted = draw.items(), list(dict.fromkeys(draw.either(draw.randint(1, 2))))
    condition, holds = draw.condition()
    text = tag("count", tag("list", *items), tag("values", *wanted), condition)
    return text, lambda at: not holds(sum(v in values(wanted, at) for v in values(items, at)), at)


def cardinality(draw):
    items, closed = draw.variables(), draw.choice([None, "true", "false"])
    wanted = draw.choice([draw.sample(range(3), 2), draw.variables(2)])
    lows = highs = occurs = draw.choice([draw.variables(2), [1, draw.randint(0, 2)]])
    if draw.random() < 0.4:
        lows, highs, occurs = [0, 1], [1, 3], ["0..1", "1..3"]

    def cost(at):
        found, listed = values(items, at), values(wanted, at)
        bounds = zip(listed, values(lows, at), values(highs, at), strict=True)
        strays = sum(v not in listed for v in found) if closed == "true" else 0
        return strays + sum(not low <= found.count(v) <= high for v, low, high in bounds)

    parts = tag("list", *items), tag("values", *wanted, closed=closed), tag("occurs", *occurs)
    return tag("cardinality", *parts), cost


def value_or_condition(draw):
    if draw.random() < 0.5:
        return draw.condition()
    (other,) = draw.either(1)
    return tag("value", other), lambda v, at: v == value(other, at)


def is_ranked(index, matches, rank):
    """Whether the index is among the places that match, and the first or last if it has to be."""
    places = [place for place, is_match in enumerate(matches) if is_match]
    return index in {"first": places[:1], "last": places[-1:]}.get(rank, places)


def element(draw):
    items = draw.choice([draw.items(), draw.constants(4), [*draw.variables(2), 1]])
    start, rank = draw.choice([None, 1, -1]), draw.choice([None, None, "any", "first", "last"])
    index, (test, holds) = draw.choice(NAMES), value_or_condition(draw)
    parts = tag("list", *items, startIndex=start), tag("index", index, rank=rank), test

    def cost(at):
        matches = [holds(v, at) for v in values(items, at)]
        return not is_ranked(at[index] - (start or 0), matches, rank)

    return tag("element", *parts), cost


def membership(draw):
    items, (test, holds) = draw.variables(), value_or_condition(draw)
    text = tag("element", tag("list", *items), test)
    return text, lambda at: not any(holds(v, at) for v in values(items, at))


def element_of_matrix(draw):
    items = draw.either(6)
    rows, indices, (test, holds) = [items[:3], items[3:]], draw.variables(2), draw.condition()
    top, left = draw.choice([None, 1]), draw.choice([None, 1])
    matrix = tag("matrix", rows_of(rows), startRowIndex=top, startColIndex=left)

    def cost(at):
        i, j = at[indices[0]] - (top or 0), at[indices[1]] - (left or 0)
        return not (0 <= i < 2 and 0 <= j < 3 and holds(value(rows[i][j], at), at))

    return tag("element", matrix, tag("index", *indices), test), cost


def extremum(draw):
    (name, best), items = draw.choice([("minimum", min), ("maximum", max)]), draw.items()
    condition, holds = draw.condition()
    text = tag(name, tag("list", *items), condition)
    return text, lambda at: not holds(best(values(items, at)), at)


def extremum_with_index(draw):
    (name, best), items = draw.choice([("minimum", min), ("maximum", max)]), draw.variables()
    condition, holds = draw.choice([draw.condition(), ("", lambda v, at: True)])
    index, start = draw.choice(NAMES), draw.choice([None, 1])
    rank = draw.choice([None, "first", "last"])

    def cost(at):
        found = values(items, at)
        matches = [v == best(found) for v in found]
        return not (is_ranked(at[index] - (start or 0), matches, rank) and holds(best(found), at))

    parts = tag("list", *items, startIndex=start), tag("index", index, rank=rank), condition
    return tag(name, *parts), cost


def ordered(draw):
    items, name = draw.variables(), draw.choice(RELATIONS[:4])
    lengths = draw.choice([[], draw.either(len(items) - 1)])

    def cost(at):
        found, gaps = values(items, at), values(lengths, at) or [0] * (len(items) - 1)
        pairs = zip(pairwise(found), gaps, strict=True)
        return sum(not getattr(operator, name)(a + gap, b) for (a, b), gap in pairs)

    given = tag("lengths", *lengths) if lengths else ""
    return tag("ordered", tag("list", *items), given, tag("operator", name)), cost


def all_equal(draw):
    items = draw.items()
    if draw.random() < 0.6:
        text = tag("allEqual", *items)
        return text, lambda at: sum(a != b for a, b in pairwise(values(items, at)))
    text = tag("allEqual", tag("list", *items), tag("except", 0))
    return text, lambda at: sum(0 != a != b != 0 for a, b in combinations(values(items, at), 2))


def all_different_except(draw):
    items, exempt, kind = draw.variables(6), draw.sample(range(3), 2), draw.randrange(3)
    rows = [items[:2], items[2:4], items[4:]]
    if kind == 0:
        parts = [*(tag("list", *row) for row in rows), tag("except", rows_of([exempt, [1, 1]]))]
        return tag("allDifferent", *parts), lambda at: sum(
            values(a, at) == values(b, at) not in (exempt, [1, 1]) for a, b in combinations(rows, 2)
        )
    rows, items = rows[:2], draw.items()
    lines = [items] if kind == 1 else [*rows, *zip(*rows, strict=True)]
    part = tag("list", *items) if kind == 1 else tag("matrix", rows_of(rows))
    return tag("allDifferent", part, tag("except", *exempt)), lambda at: sum(
        a == b not in exempt for line in lines for a, b in combinations(values(line, at), 2)
    )


def channel_within(draw):
    items, start = draw.variables(3), draw.choice([None, 1])

    def cost(at):
        to = [v - (start or 0) for v in values(items, at)]
        broken = sum((to[i] == j) != (to[j] == i) for i, j in combinations(range(3), 2))
        return broken + sum(not 0 <= j < 3 for j in to)

    return tag("channel", tag("list", *items, startIndex=start) if start else " ".join(items)), cost


def channel_between(draw):
    items, starts = draw.variables(draw.randint(4, 5)), [draw.choice([None, 1]) for _ in "ab"]
    lists = items[:2], items[2:]

    def cost(at):
        to = [v - (starts[1] or 0) for v in values(lists[0], at)]
        back = [v - (starts[0] or 0) for v in values(lists[1], at)]
        is_broken = operator.ne if len(back) == 2 else operator.gt
        pairs = product(range(2), range(len(back)))
        broken = sum(is_broken(to[i] == j, back[j] == i) for i, j in pairs)
        return broken + sum(not 0 <= j < len(back) for j in to)

    parts = [tag("list", *own, startIndex=start) for own, start in zip(lists, starts, strict=True)]
    return tag("channel", *parts), cost


def channel_to_flags(draw):
    draw.domains[:3] = [[0, 1]] * 3
    start = draw.choice([None, 1])

    def cost(at):
        chosen = at["x[4]"] - (start or 0)
        return sum(at[NAMES[i]] != (i == chosen) for i in range(3)) + (not 0 <= chosen < 3)

    return tag("channel", tag("list", "x[0..2]", startIndex=start), tag("value", "x[4]")), cost


def starred_table(draw):
    scope, kind = draw.variables(3), draw.choice(["supports", "conflicts"])
    cells = draw.choice([[0, 1, 2], [0, 1, 2, "*", "*"]])
    rows = [draw.choices(cells, k=3) for _ in range(5)]

    def cost(at):
        fits = (all(c in ("*", at[x]) for c, x in zip(row, scope, strict=True)) for row in rows)
        return any(fits) == (kind == "conflicts")

    return tag("extension", tag("list", *scope), tag(kind, rows_of(rows))), cost


def regular(draw):
    """It is rarely deterministic."""
    scope, finals = draw.variables(), draw.sample("abc", 2)
    arcs = sorted(draw.sample(list(product("abc", range(3), "abc")), 10))

    def cost(at):
        word = values(scope, at)
        paths = (("a", *rest) for rest in product("abc", repeat=len(word)))
        return not any(
            path[-1] in finals and all(arc in arcs for arc in zip(path, word, path[1:]))  # noqa: B905
            for path in paths
        )

    parts = tag("transitions", rows_of(arcs)), tag("start", "a"), tag("final", *finals)
    return tag("regular", tag("list", *scope), *parts), cost


def diagram(draw):
    scope, words = draw.variables(2), draw.sample(list(product(range(3), repeat=2)), 4)
    arcs = sorted({("r", a, f"n{a}") for a, _ in words}) + [(f"n{a}", b, "t") for a, b in words]
    text = tag("mdd", tag("list", *scope), tag("transitions", rows_of(arcs)))
    return text, lambda at: tuple(values(scope, at)) not in words


def lex(draw):
    name, names = draw.choice(RELATIONS[:4]), draw.variables(6)
    chains = [rows := draw.choice([[names[:3], names[3:]], [names[:2], names[2:4], names[4:]]])]
    lists = [tag("list", *row) for row in rows]
    if draw.random() < 0.3:
        lists, chains = [tag("matrix", rows_of(rows))], [rows, list(zip(*rows, strict=True))]

    def cost(at):
        pairs = (pair for chain in chains for pair in pairwise(values(row, at) for row in chain))
        return sum(not getattr(operator, name)(*pair) for pair in pairs)

    return tag("lex", *lists, tag("operator", name)), cost


def natural(draw, count):
    """Constants, or variables that are never below 0."""
    names = [x for x, domain in zip(NAMES, draw.domains, strict=True) if min(domain) >= 0]
    return draw.choices(draw.choice([[0, 1, 1, 2], [1, 2], names or [1]]), k=count)


def no_overlap(draw):
    width, ignores = draw.choice([1, 1, 2, 3]), draw.choice([None, "true", "false"])
    origins, lengths = (
        [make(width) for _ in range(3)] for make in (draw.variables, partial(natural, draw))
    )

    def cost(at):
        boxes = [
            list(zip(values(own, at), values(sides, at), strict=True))
            for own, sides in zip(origins, lengths, strict=True)
            if ignores == "false" or all(values(sides, at))
        ]
        return sum(
            not any(a + m <= b or b + n <= a for (a, m), (b, n) in zip(*pair, strict=True))
            for pair in combinations(boxes, 2)
        )

    spelled = rows_of if width > 1 else lambda rows: " ".join(str(row[0]) for row in rows)
    parts = tag("origins", spelled(origins)), tag("lengths", spelled(lengths))
    return tag("noOverlap", *parts, zeroIgnored=ignores), cost


def cumulative(draw):
    origins, lengths, heights = draw.variables(3), natural(draw, 3), natural(draw, 3)
    name, limit = draw.choice(["le", "lt"]), draw.choice([2, 3, *draw.variables(1)])

    def cost(at):
        tasks = list(zip(*(values(own, at) for own in (origins, lengths, heights)), strict=True))
        fits = lambda load: getattr(operator, name)(load, value(limit, at))  # noqa: E731
        loads = Counter(time for s, n, h in tasks for time in range(s, s + n) for _ in range(h))
        return sum(not fits(loads[s]) for s, n, _ in tasks if n) + (not fits(0))

    parts = tag("origins", *origins), tag("lengths", *lengths), tag("heights", *heights)
    return tag("cumulative", *parts, tag("condition", f"({name},{limit})")), cost


def circuit(draw):
    scope, start = draw.variables(draw.randint(2, 4)), draw.choice([None, None, 1])
    size = draw.choice([None, None, 2, *draw.variables(1)])

    def cost(at):
        successor = dict(enumerate(values(scope, at), start or 0))
        toured = [node for node in successor if successor[node] != node]
        walk = toured[:1]
        for _ in scope:
            walk += [successor.get(node) for node in walk[-1:]]
        return (
            sum(a == b for a, b in combinations(successor.values(), 2))
            + sum(node not in successor for node in successor.values())
            + sum(node not in walk for node in toured)
            + (not toured)
            + (size is not None and len(toured) != value(size, at))
        )

    parts = tag("list", *scope, startIndex=start), tag("size", size) if size else ""
    return tag("circuit", *parts), cost


def bin_packing(draw):
    items, sizes = draw.variables(3), draw.choices([1, 2], k=3)
    kind, bounds = draw.choice(["limits", "loads", "condition"]), natural(draw, 3)
    test, holds = draw.condition() if kind == "condition" else (tag(kind, *bounds), None)

    def cost(at):
        loads = Counter(at[x] for x, size in zip(items, sizes, strict=True) for _ in range(size))
        if holds:
            return sum(not holds(load, at) for load in loads.values())
        fits = operator.le if kind == "limits" else operator.eq
        strays = sum(at[x] not in range(3) for x in items)
        return strays + sum(not fits(loads[b], n) for b, n in enumerate(values(bounds, at)))

    return tag("binPacking", tag("list", *items), tag("sizes", *sizes), test), cost


def knapsack(draw):
    items, parts, tests = draw.variables(), [], []
    for name in ("weights", "profits"):
        factors, (condition, holds) = draw.choices(range(3), k=len(items)), draw.condition()
        parts += [tag(name, *factors), condition]
        tests.append((factors, holds))

    def cost(at):
        own = values(items, at)
        return sum(not holds(sum(map(operator.mul, factors, own)), at) for factors, holds in tests)

    return tag("knapsack", tag("list", *items), *parts), cost


def n_values(draw):
    items, exempt = draw.items(), draw.choice([[], [0], [1, 2]])
    items += draw.choice([[], [99]])  # A wide range is counted in another way.
    condition, holds = draw.condition()
    text = tag("nValues", tag("list", *items), tag("except", *exempt) if exempt else "", condition)
    return text, lambda at: not holds(len({*values(items, at)} - {*exempt}), at)


def precedence(draw):
    items, order = draw.variables(), draw.sample(range(3), draw.randint(2, 3))
    covered = draw.choice([None, "true"])

    def cost(at):
        own = values(items, at)
        early = (v == t and s not in own[:i] for s, t in pairwise(order) for i, v in enumerate(own))
        return sum(early) + bool(covered and order[-1] not in own)

    return tag("precedence", tag("list", *items), tag("values", *order, covered=covered)), cost


def place_of_extremum(draw):
    items, (name, pick) = draw.items(), draw.choice([("minimumArg", min), ("maximumArg", max)])
    (condition, holds), rank = draw.condition(), draw.choice([None, "first", "last"])

    def cost(at):
        ties = [v == pick(values(items, at)) for v in values(items, at)]
        return not any(is_ranked(i, ties, rank) and holds(i, at) for i in range(len(items)))

    return tag(name, tag("list", *items), condition, rank=rank), cost


def objective(draw):
    sense, kind = draw.choice(["minimize", "maximize"]), draw.randrange(6)
    if kind == 5:
        item = draw.items()[0]
        return tag(sense, item), lambda at: value(item, at)
    name, combine = [
        *[("sum", sum), ("minimum", min), ("maximum", max), ("product", prod)],
        ("nValues", lambda found: len(set(found))),
    ][kind]
    lists, terms = weighted(draw)
    return tag(sense, lists, type=name), lambda at: combine(terms(at))


CONSTRAINTS = [
    *(total, count, cardinality, element, membership, element_of_matrix, extremum),
    *(extremum_with_index, ordered, all_equal, all_different_except, channel_within),
    *(channel_between, channel_to_flags, starred_table, regular, diagram, lex, no_overlap),
    *(cumulative, circuit, bin_packing, knapsack, n_values, precedence, place_of_extremum),
]
