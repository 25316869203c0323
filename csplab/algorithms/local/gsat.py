"""One run of GSAT. Each try is a tabu search in which nothing is tabu."""

from abc import abstractmethod

from csplab.algorithms.local.listing import Gsat, Tabu
from csplab.algorithms.local.tabu import TabuSearch, TabuSearchWithSums
from csplab.engines.driver.anytime import AnytimeSearch, may_continue, record_best
from csplab.engines.moves.rows import clear
from csplab.model.budget import Budget
from csplab.model.network.network import Network

_FLIPS_PER_VARIABLE = 10
_NOTHING_TABU = Tabu(tenure=0, aspiration=False, neighborhood="N1")


class _Tries(AnytimeSearch):
    """Cuts the search that follows it among a class's bases into tries."""

    def plan_tries(self, params: Gsat, variables: int) -> None:
        self._flips = _FLIPS_PER_VARIABLE * variables if params.flips == "auto" else params.flips
        self._most_tries = None if params.tries == "unlimited" else params.tries
        self._tries, self._try_end = 1, self._flips

    @abstractmethod
    def start_again(self) -> None:
        """Draws a new assignment, and records it if it is the best so far."""

    def advance(self, work: int) -> None:
        tally = self.progress.tally
        slice_end = tally.effort + work
        while tally.effort < slice_end and may_continue(self.progress) and not tally.stalled:
            if tally.effort < self._try_end:
                moves = int(min(slice_end, self._try_end) - tally.effort)
                super().advance(moves)
            elif self._tries == self._most_tries:
                tally.stalled = 1
            else:
                tally.effort += 1  # So that each assignment has an effort of its own.
                self._tries, self._try_end = self._tries + 1, int(tally.effort) + self._flips
                self.start_again()

    def counter(self, name: str) -> int:
        return self._tries


class GsatSearch(_Tries, TabuSearch):
    def __init__(self, network: Network, params: Gsat, budget: Budget, seed: int) -> None:
        super().__init__(network, _NOTHING_TABU, budget, seed)
        self.plan_tries(params, self.packed.variables)

    def start_again(self) -> None:
        state = self.state
        clear(state)
        self._draw_start()
        if state.tally.cost < self.progress.tally.best:
            record_best(self.progress, state.tally.cost)
            state.tally.unsaved = 1


class GsatSearchWithSums(_Tries, TabuSearchWithSums):
    def __init__(self, network: Network, params: Gsat, budget: Budget, seed: int) -> None:
        super().__init__(network, _NOTHING_TABU, budget, seed)
        self.plan_tries(params, self.layout.variables)

    def start_again(self) -> None:
        self.recount(at_random=True)
        self.keep_if_best()
