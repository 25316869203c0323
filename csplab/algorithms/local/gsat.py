"""One run of GSAT. Each try is a tabu search in which nothing is tabu."""

from csplab.algorithms.local.listing import Gsat, Tabu
from csplab.algorithms.local.tabu import TabuSearch, TabuSearchWithSums
from csplab.engines.driver.anytime import AnytimeSearch, may_continue
from csplab.model.budget import Budget
from csplab.model.network.network import Assignment, Network, arrays_of, has_sums
from csplab.model.numeric.problem import Point

_FLIPS_PER_VARIABLE = 10
_NOTHING_TABU = Tabu(tenure=0, aspiration=False, neighborhood="N1")


class GsatSearch(AnytimeSearch):
    def __init__(self, network: Network, params: Gsat, budget: Budget, seed: int) -> None:
        kind = TabuSearchWithSums if has_sums(network) else TabuSearch
        self.tabu = kind(network, _NOTHING_TABU, budget, seed)
        super().__init__(self.tabu.prices, budget, "moves")
        self.progress, variables = self.tabu.progress, len(arrays_of(network).sizes)
        self._flips = _FLIPS_PER_VARIABLE * variables if params.flips == "auto" else params.flips
        self._most_tries = None if params.tries == "unlimited" else params.tries
        self._tries, self._try_end = 1, self._flips

    def start(self) -> None:
        self.tabu.start()

    def advance(self, work: int) -> None:
        tally = self.progress.tally
        slice_end = tally.effort + work
        while tally.effort < slice_end and may_continue(self.progress) and not tally.stalled:
            if tally.effort < self._try_end:
                self.tabu.advance(int(min(slice_end, self._try_end) - tally.effort))
            elif self._tries == self._most_tries:
                tally.stalled = 1
            else:
                tally.effort += 1  # So that each assignment has an effort of its own.
                self._tries, self._try_end = self._tries + 1, int(tally.effort) + self._flips
                self.tabu.start_again()

    def best_assignment(self) -> Assignment | Point:
        return self.tabu.best_assignment()

    def counter(self, name: str) -> int:
        return self._tries
