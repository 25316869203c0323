"""Sets the statistics of `rlfap` instances beside those of the real ones, from CSPLAB_DATA."""

from collections import Counter
from itertools import combinations
from statistics import fmean

import numpy as np
from scale import require_data, sized

from csplab.formats.celar import recognize
from csplab.formats.registry import read_instance
from csplab.generators.rlfap import Rlfap, generate
from csplab.model.network.network import Network
from csplab.report.tables.render import as_markdown
from csplab.report.tables.table import Column, Table
from csplab.system.folders import data_folder

REAL = {
    "CELAR": ["scen06", "scen07", "scen08", "scen09", "scen10"],
    "GRAPH": ["graph05", "graph06", "graph07", "graph11", "graph12", "graph13"],
}


def statistics(network: Network) -> dict[str, float]:
    separations, _ = recognize(network)
    pair_of = {x: min(scope) for scope, rule in separations if rule.relation == "=" for x in scope}
    apart = [(scope, rule) for scope, rule in separations if rule.relation == ">"]
    between = Counter(frozenset(map(pair_of.get, scope)) for scope, _ in apart)
    neighbors = {pair: set() for pair in pair_of.values()}
    for first, second in (pairs for pairs in between if len(pairs) == 2):
        neighbors[first].add(second)
        neighbors[second].add(first)
    degrees = [len(around) for around in neighbors.values()]
    distances = [rule.distance for _, rule in apart]
    weights = [rule.weight for _, rule in apart]
    return {
        "values in a domain": fmean(network.domain_sizes),
        "constraints for each link": len(separations) / len(network.variables),
        "constraints between neighboring pairs": fmean(between.values()),
        "neighbors of a pair, median": np.median(degrees),
        "neighbors of a pair, most": max(degrees),
        "neighbors that are neighbors too, %": 100
        * fmean(
            fmean(y in neighbors[x] for x, y in combinations(around, 2))
            for around in neighbors.values()
            if len(around) > 1
        ),
        **{f"distance, {p}th percentile": np.percentile(distances, p) for p in (10, 50, 90)},
        "constraints in the heaviest class, %": 100 * weights.count(max(weights)) / len(weights),
    }


def main() -> None:
    require_data("celar")
    groups = {
        group: [read_instance(data_folder() / "celar" / name) for name in sized(names, names[:1])]
        for group, names in REAL.items()
    }
    sizes = [len(network.variables) for networks in groups.values() for network in networks]
    groups["rlfap"] = [generate(Rlfap(links=links), seed) for seed, links in enumerate(sizes)]
    measured = {group: list(map(statistics, networks)) for group, networks in groups.items()}
    rows = [
        [name, *(fmean(each[name] for each in group) for group in measured.values())]
        for name in measured["rlfap"][0]
    ]
    columns = [Column("mean over the instances", is_text=True)]
    columns += [Column(group, decimals=1) for group in groups]
    print(as_markdown(Table("Real and generated frequency assignment", columns, rows)))


if __name__ == "__main__":
    main()
