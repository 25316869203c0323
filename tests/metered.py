"""Drives the searches that estimate their own time."""

from itertools import cycle, product

from csplab.model.network.evaluate import evaluate


def least_cost(network):
    """By brute force. None if nothing is allowed."""
    costs = (evaluate(network, values) for values in product(*map(range, network.domain_sizes)))
    return min((cost for cost in costs if cost is not None), default=None)


def trace_of(search, slices=(10**9,), turn=10**15):
    """Runs a search to the end of its budget, in slices of steps and turns of nanoseconds."""
    tally, trace = search.progress.tally, []
    search.start()
    for work in cycle(slices):
        if search.stop_reason():
            break
        tally.traced, before = 0, int(tally.effort)
        search.advance(work, until=search.nanoseconds)
        assert tally.effort == before
        search.advance(work, until=search.nanoseconds + turn)
        assert tally.effort <= before + work
        efforts, costs = search.progress.trace_effort, search.progress.trace_cost
        trace += zip(efforts[: tally.traced].tolist(), costs.tolist(), strict=False)
    return trace, int(tally.effort), search.nanoseconds, search.best_assignment()


def assert_slices_do_not_matter(new_search):
    whole = trace_of(new_search(1))
    assert whole[0]
    assert trace_of(new_search(1), slices=(1, 7, 300, 5000), turn=200_000) == whole
    assert trace_of(new_search(2)) != whole
