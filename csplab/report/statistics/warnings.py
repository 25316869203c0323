"""What a reader has to know before trusting an experiment's figures."""

from collections import Counter
from collections.abc import Callable, Iterator

from csplab.model.budget import INCLUDE_SETUP
from csplab.model.outcome import UNVERIFIED
from csplab.model.parameters import spell
from csplab.report.results import (
    Results,
    Sample,
    by_class,
    coverage,
    group_by,
    has_answer,
    is_cut_off,
    some_of,
)
from csplab.store.records import REFUTED, Answer, Record, contradiction, is_refuted, proved_bound

_LONGEST_CAUSE = 200
_HARMLESS_WAIT = 0.2  # Of a run's time limit.


def caveats_about(results: Results) -> Iterator[str]:
    """Runs that are missing or have no answer, and comparisons that are not on equal terms."""
    samples = results.samples
    planned = sum(sample.arm.size for sample in samples)

    def counted(state: str, count: Callable[[Sample], int]) -> str | None:
        counts: Counter[str] = Counter()
        for sample in samples:
            counts[sample.name] += count(sample)
        ordered = sorted((+counts).items(), key=lambda item: (-item[1], item[0]))
        listed = some_of([f"{own:,} of {name}" for name, own in ordered])
        return f"{counts.total():,} of {planned:,} runs {state}: {listed}." if ordered else None

    last = "Tests and ranks put them behind every run with an answer."
    if text := counted("are missing", lambda s: s.arm.size - len(s.made) - s.skipped):
        yield f"{text} Pairs are compared on the runs that both have. `csplab run` makes them."
    if text := counted("failed", lambda sample: sum(not is_cut_off(r) for r in sample.failed)):
        errors = [r for sample in samples for r in sample.failed if not is_cut_off(r)]
        remedy = "" if all(map(is_refuted, errors)) else " `csplab run` tries them again."
        yield f"{text} {last} {_example(samples, killed=False)}{remedy}"
    if text := counted("met a limit and were killed", lambda s: sum(map(is_cut_off, s.failed))):
        remedy = "`csplab run` tries them again if it changes."
        yield f"{text} {last} {_example(samples, killed=True)} {remedy}"
    text = counted("ended without an answer", lambda s: sum(not has_answer(r) for r in s.finished))
    if text and not results.decides:  # There, a cost is no more of an answer.
        yield f"{text} They found no allowed assignment. {last}"
    if text := counted("are censored", lambda sample: sample.censored):
        yield f"{text} A budget or a limit cut them off, so their effort and time are lower bounds."
    if text := counted("overran", lambda s: sum(r.overran(s.arm.setting) for r in s.finished)):
        yield f"{text} One step lasted past their time limit. What they found then does not count."
    if text := counted("did not get their core", lambda s: sum(_waited(s, r) for r in s.finished)):
        yield f"{text} They searched less than their time allows. Use fewer jobs, or an idle host."
    if text := counted("are unsupported", lambda sample: sample.skipped * (not sample.is_quoted)):
        yield f"{text} `csplab export` says why."
    if any(sample.skipped or sample.is_quoted for sample in samples):
        every, shared = coverage(samples)
        if shared != every:
            yield (
                f"The settings that ran share {len(shared):,} of {len(every):,} instances. A test "
                "compares two settings on those that both have."
            )
    if quoted := list(dict.fromkeys(sample.arm.label for sample in samples if sample.is_quoted)):
        yield (
            f"Quoted, and not verified: {some_of(quoted, ', ')}. The machine and the budget may "
            "differ. No test takes a quoted time, or a single quoted number."
        )
    yield from _unequal_budgets(results)


def _waited(sample: Sample, record: Record) -> bool:
    limit = sample.arm.setting.budget.get("seconds", 0)
    return (record.waited_seconds or 0) > _HARMLESS_WAIT * limit


def _example(samples: list[Sample], killed: bool) -> str:
    sample, record = next((s, r) for s in samples for r in s.failed if is_cut_off(r) == killed)
    cause = sample.run_of(record).cause_in(record.error).rstrip(".")[:_LONGEST_CAUSE]
    return f"The first is {sample.run_of(record)}: {cause}."


def _unequal_budgets(results: Results) -> Iterator[str]:
    """Where the labels have no budget in common. A swept one shows in the settings' names."""
    classes = by_class(results)
    for of_class in classes:
        samples = [sample for sample in of_class if sample.made and not sample.is_quoted]
        by_label = group_by(samples, lambda sample: sample.arm.label)
        budgets = [set(map(_budget_of, own)) for own in by_label.values()]
        if budgets and not set.intersection(*budgets):
            listed = [
                f"{budget} for {some_of(list(dict.fromkeys(s.arm.label for s in own)), ', ')}"
                for budget, own in group_by(samples, _budget_of).items()
            ]
            kinds = {frozenset((s.arm.label, _budget_of(s)) for s in own) for own in classes}
            where = f", as on {samples[0].arm.instances.name}" if len(kinds) > 1 else ""
            yield f"Unequal budgets{where}: {some_of(listed)}. A lead may come from the budget."
            return


def _budget_of(sample: Sample) -> str:
    limits = [
        f"a target of {spell(limit)}" if unit == "target" else f"{limit:,.15g} {unit}"
        for unit, limit in sorted(sample.arm.setting.budget.items())
        if unit != INCLUDE_SETUP
    ]
    clock = " with setup on the clock" if sample.arm.setting.includes_setup else ""
    return (" or ".join(limits) or "no limit") + clock


def _mixed_versions(results: Results) -> Iterator[str]:
    def solver_of(sample: Sample) -> str:
        """Each command may be a different one."""
        algorithm = sample.arm.setting.algorithm
        return sample.arm.label if algorithm == "command" else algorithm

    for solver, samples in group_by(results.samples, solver_of).items():
        used = dict.fromkeys((r.solver_version, s.arm.label) for s in samples for r in s.finished)
        if len({version for version, _ in used}) > 1:
            listed = [f"{version or 'an unknown one'} for {label}" for version, label in used]
            yield (
                f"The versions of {solver} differ: {some_of(listed)}. "
                "Run into a new directory to make all the runs with one."
            )


def alarms_about(results: Results) -> Iterator[str]:
    """What puts the results themselves in doubt."""
    if found := list(contradictions(results)):
        yield f"CONTRADICTION, so an algorithm is wrong: {some_of(found)}."
    unverified = [
        f"{count:,} of {sample.name} on {sample.arm.instances.name}"
        for sample in results.samples
        if not sample.is_quoted
        if (count := sum(bool(record.counters.get(UNVERIFIED)) for record in sample.finished))
    ]
    if unverified:
        yield f"Unverified costs, which came without an assignment: {some_of(unverified)}."
    asked_for = [*results.options.report.compare, *(p.y for p in results.options.report.plots)]
    for name in dict.fromkeys(part for metric in asked_for for part in metric.split("/")):
        own = (record for s in results.samples if not s.is_quoted for record in s.finished)
        if earlier := sum(record.predates(name) for record in own):
            yield (
                f"{earlier:,} runs were stored before csplab recorded {name}, and are left "
                "out of its tests and plots. Run into a new directory to measure them."
            )
    machines = dict.fromkeys(
        f"{environment.get('cpu')} ({environment.get('system')})"
        for origin in results.origins
        for environment in origin.environments
    )
    if len(machines) > 1:
        yield (
            f"The runs were made on different machines: {some_of(list(machines))}. Their times, "
            "and the costs of runs with a time limit, are not comparable."
        )
    yield from _mixed_versions(results)
    stores = ({id(sample.store) for sample in of_class} for of_class in by_class(results))
    if len(results.origins) > 1 and all(len(own) == 1 for own in stores):
        yield "The experiments share no instance. Give them the same instances and seed."


def contradictions(results: Results) -> Iterator[str]:
    """Each refuted proof, and each proof above a cost that came without an assignment."""
    least: dict[tuple[str, int], Answer] = {}
    for sample in results.samples:
        for error in (str(record.error) for record in sample.failed if is_refuted(record)):
            said = error.removeprefix(REFUTED).removesuffix(".")
            yield said.replace(f"but {sample.stored.label} proved", f"but {sample.name} proved")
        for record in sample.finished:
            if record.counters.get(UNVERIFIED) and record.cost is not None:
                instance = sample.arm.instances.problem_key, record.instance
                if instance not in least or record.cost < least[instance].cost:
                    least[instance] = Answer(record.cost, sample.run_of(record))
    for sample in results.samples if least else []:
        for proof in sample.finished:
            answer = least.get((sample.arm.instances.problem_key, proof.instance))
            if answer and answer.cost < proved_bound(sample.arm, proof.status, proof.cost):
                yield contradiction(answer, sample.run_of(proof), proof)
