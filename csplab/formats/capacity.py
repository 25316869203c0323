"""For the writers of formats that hold less than a network can."""

from csplab.model.network.network import Network, arrays_of, labels_of
from csplab.model.preprocessing.tidying import with_sums_as_tables
from csplab.system.errors import Refusal


def as_tables(network: Network) -> Network:
    """Small sums become tables, and any others are refused."""
    arrays = arrays_of(network)
    if not len(arrays.sum_functions):
        return network
    if arrays.sum_functions.are_small(arrays.sizes):
        return with_sums_as_tables(network)
    labels = labels_of(network)
    numbers = labels.name_of[len(arrays.table_functions) :].tolist()
    names = [labels.names[number] for number in numbers if number >= 0]
    example = f", such as '{names[0]}'" if names else ""
    raise Refusal(
        f"the format has no sums, and the problem has {len(arrays.sum_functions):,}{example}. "
        "They are too wide to be tables."
    )


def as_tables_without_objective(network: Network) -> Network:
    network = as_tables(network)
    if objective := arrays_of(network).objective:
        raise Refusal(f"the format has no objective, and the problem has one to {objective.sense}.")
    return network
