"""The contests between an experiment's settings, as conclusions and as tables."""

from collections import Counter
from collections.abc import Iterator
from math import comb
from typing import NamedTuple

from csplab.report.results import Results, by_class, some_of
from csplab.report.statistics.contest import MOST_PAIRED, Comparison, Contest, Result
from csplab.report.statistics.criteria import Criterion, criteria_of, has_one_instance
from csplab.report.statistics.significance import ALPHA
from csplab.report.tables.table import DAGGER, Cell, Column, Marked, Table


def sentence(held: Contest, comparison: Comparison, criterion: Criterion) -> str:
    ahead, behind, result, draws, effect, p = comparison
    if p is None or effect is None:
        counts = _count_and_need(draws, held)
        return f"Too few {held.unit} to tell {ahead} from {behind}: {counts}."
    if result == Result.TIED:
        return f"{ahead} and {behind} tie on {criterion} in every run."
    evidence = f"{'p < 0.001' if p < 0.001 else f'p = {p:.2g}'}, {draws:,} {held.unit}"
    if result == Result.UNCLEAR:
        return f"{ahead} and {behind} do not differ significantly in {criterion} ({evidence})."
    share = f"{round(effect, 2):.0%}"  # Rounded as in the table's column.
    if share == "50%":  # A significant lead is never shown as even.
        share = "just over 50%"
    if result == Result.CONFLICTING:
        return (
            f"{ahead} and {behind} cannot be ordered by {criterion}: {ahead} wins {share} of their "
            f"pairs of runs ({evidence}), but does not have the better mean rank."
        )
    return f"{ahead} beats {behind} on {criterion}, in {share} of pairs of runs ({evidence})."


def _count_and_need(draws: int, held: Contest) -> str:
    return f"there {'is' if draws == 1 else 'are'} {draws}, and a test needs {held.needed}"


def summed_up(held: Contest, criterion: Criterion) -> str:
    """Names the leaders, and the other settings that none beats."""
    if not held.scores.has_answer():
        return f"No run has an answer to compare on {criterion}."
    if len(held.names) == 2:
        return sentence(held, held.comparisons[0], criterion)
    if not held.is_tested:
        draws = max(comparison.draws for comparison in held.comparisons)
        return f"Too few {held.unit} to tell: {_count_and_need(draws, held)}."
    if all(comparison.result == Result.TIED for comparison in held.comparisons):
        return f"All tie on {criterion} in every run."
    leaders, unbeaten = set(held.leaders), held.unbeaten
    by_leaders = {c.behind for c in held.victories if c.ahead in leaders}
    level = [name for name in held.ranks if name in unbeaten - leaders]
    beaten = [name for name in held.ranks if name in by_leaders]
    parts = [_lead(held, criterion, beaten, level)]
    if rest := [name for name in held.ranks if name not in unbeaten and name not in by_leaders]:
        parts.append(f"No leader beats {_listed(rest)}, but another setting does.")
    conflicts = [c for c in held.comparisons if c.result == Result.CONFLICTING]
    upsets = [f"{c.ahead} has the edge over {c.behind}" for c in conflicts if c.behind in leaders]
    if upsets:
        parts.append(f"Head to head, {_listed(upsets)}, which the mean ranks do not show.")
    return " ".join(parts)


def _lead(held: Contest, criterion: Criterion, beaten: list[str], level: list[str]) -> str:
    first = held.leaders[0]
    rank = f"with a mean rank of {float(held.ranks[first]):.2f} of {len(held.names):,}"
    if len(held.leaders) > 1:
        opening = f"{_listed(held.leaders)} share the lead on {criterion}, {rank}"
        if not beaten:
            return f"{opening}, but none is significantly better than any other."
        opening += ". At least one of them is"
    else:
        opening = f"{first} leads on {criterion}, {rank}"
        if not beaten:
            return f"{opening}, but is not significantly better than any other."
        opening += ", and is"
    if len(beaten) + len(held.leaders) == len(held.names):
        return f"{opening} significantly better than each of the others."
    exceptions = f", but not than {_listed(level)}" if level else ""
    return f"{opening} significantly better than {_listed(beaten)}{exceptions}."


def _listed(names: list[str]) -> str:
    return " and ".join(names) if len(names) == 2 else some_of(names, ", ")


def tally(contests: list[Contest], criterion: Criterion) -> str:
    """A setting wins a class if it beats every other there."""
    tested = [held for held in contests if held.is_tested]
    winners = Counter(
        held.leaders[0]
        for held in tested
        if sum(c.ahead == held.leaders[0] for c in held.victories) == len(held.names) - 1
    )
    ordered = sorted(winners.items(), key=lambda item: (-item[1], item[0]))
    counts = [f"{name} beats all others on {count:,}" for name, count in ordered]
    if level := len(tested) - winners.total():
        counts.append(f"{level:,} without one significant winner")
    if untested := len(contests) - len(tested):
        counts.append(f"{untested:,} with too few runs or instances to tell")
    return f"Of {len(contests):,} classes, on {criterion}: {', '.join(counts)}."


RANK_NOTE = (
    "A setting's rank on an instance is its mean place when one run of each setting is picked at "
    "random, and runs that tie share their places. A setting wins an instance if it has an answer "
    "and the best rank there, so several can win one."
)

_MOST_CLASS_SENTENCES = 4
_MOST_PAIRS_LISTED = 50_000
_ALL = "all instances"


class Judged(NamedTuple):
    """The contests between the settings by one criterion."""

    criterion: Criterion
    overall: Contest
    """On all the instances. With one class, it is that class's contest."""
    classes: list[tuple[str, Criterion, Contest]]
    """For each with two settings or more: its name, what it calls the criterion, its contest."""

    @property
    def scopes(self) -> list[tuple[str, Criterion, Contest]]:
        if len(self.overall.names) < 2 or any(self.overall is held for *_, held in self.classes):
            return self.classes
        return [(_ALL, self.criterion, self.overall), *self.classes]


def overall_contest(results: Results, criterion: Criterion, judged: list[Judged]) -> Contest:
    """The contest on all the instances. One that `judged` has is not worked out again."""
    for own in judged:
        if own.criterion == criterion:
            return own.overall
    samples = results.having(criterion.metric).samples
    return Contest(criterion.rivals(samples), has_one_instance(samples))


def compare_settings(results: Results) -> list[Judged]:
    judged: list[Judged] = []
    for criterion in criteria_of(results):
        overall, contests = overall_contest(results, criterion, judged), []
        for samples in (classes := by_class(results.having(criterion.metric))):
            drawn, is_single = samples[0].arm.instances, has_one_instance(samples)
            held = overall if len(classes) == 1 else Contest(criterion.rivals(samples), is_single)
            if len(held.names) > 1:
                name = drawn.instance_name(0) if is_single else drawn.name
                contests.append((name, criterion.on(samples), held))
        judged.append(Judged(criterion, overall, contests))
    return judged


def standings(held: Contest) -> dict[str, tuple[float, int]]:
    """Mean ranks and wins, best first. A setting that shares no run with another has none."""
    wins = held.scores.wins()
    return {name: (float(rank), wins[name]) for name, rank in held.ranks.items() if name in wins}


def conclusions(judged: list[Judged]) -> Iterator[str]:
    for own in judged:
        criterion, overall, contests = own
        lists_classes = 0 < len(contests) <= _MOST_CLASS_SENTENCES
        if len(own.scopes) > len(contests) and (overall.is_tested or not lists_classes):
            yield f"Over {_ALL}: {summed_up(overall, criterion)}"
        if lists_classes:
            yield from (f"On {name}: {summed_up(held, by)}" for name, by, held in contests)
        elif contests:
            yield tally([held for *_, held in contests], criterion)


def pair_table(name: str, judged: list[Judged]) -> Table:
    notes = [
        "A is Vargha and Delaney's: the chance that a run wins on one instance, with ties as half. "
        "One instance is tested by its n runs (Mann-Whitney), and several by flipping the signs of "
        "A - 1/2 on the n instances. p has Holm's correction for all pairs of settings. One beats "
        f"another if p is below {ALPHA} and it has the better mean rank."
    ]
    scopes = [scope for own in judged for scope in own.scopes]
    if not all(held.pairs_all for *_, held in scopes):
        notes.append(f"Beyond {MOST_PAIRED} settings, each meets only the leaders.")
    sizes = (comb(len(c.names), 2) if c.pairs_all else len(c.names) for *_, c in scopes)
    if sum(sizes) > _MOST_PAIRS_LISTED:
        overall = [own.overall for own in judged]
        scopes = [(on, by, held) for on, by, held in scopes if held in overall or held.is_tested]
        notes.append("Classes with too few runs or instances to tell are not listed.")
    rows: list[list[Cell]] = [
        [on, str(by), c.ahead, c.behind, c.draws, c.effect, c.p, sentence(held, c, by)]
        for on, by, held in scopes
        for c in held.comparisons
    ]
    columns = [Column(text, is_text=True) for text in ("on", "by", "ahead", "behind")]
    columns += [Column("n"), Column("A", decimals=2), Column("p", digits=2)]
    columns.append(Column("conclusion", is_text=True))
    return Table(f"{name}: tests between the settings", columns, rows, notes)


def has_ranking(held: Contest) -> bool:
    """Whether mean ranks say more than one pair's test, or one instance's row."""
    return len(held.names) > 2 and held.scores.shared_instances() > 1


def rank_table(name: str, judged: list[Judged]) -> Table:
    rows: list[list[Cell]] = []
    notes = [RANK_NOTE]
    for criterion, held, _ in judged:
        if has_ranking(held):
            unbeaten = held.unbeaten
            for setting, (rank, wins) in standings(held).items():
                is_beaten = bool(unbeaten) and setting not in unbeaten
                marked = Marked(rank, is_bold=setting in held.leaders, is_beaten=is_beaten)
                rows.append([str(criterion), setting, marked, wins])
            scope = f"By {criterion}, on {held.scores.shared_instances():,} instances"
            notes.append(f"{scope}: {summed_up(held, criterion)}")
    if rows:
        key = f"Bold, or a * in plain text: the best. {DAGGER}: another setting beats it."
        notes.insert(1, key)
    columns = [Column("by", is_text=True), Column("algorithm", is_text=True)]
    columns += [Column("rank", decimals=2), Column("wins")]
    return Table(f"{name}: mean ranks", columns, rows, notes)
