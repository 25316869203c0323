"""The evolutionary algorithm: its parameters, and its listing."""

from collections.abc import Collection
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from csplab.algorithms.base import search_algorithm, searched_in
from csplab.generators.edges import Share
from csplab.model.network.coloring import require_coloring
from csplab.model.parameters import Count, Parameters, described_as

FitnessKind = Literal["standard", "network", "constraint-weights", "variable-weights"]
Crossover = Literal[
    "one-point", "two-point", "uniform", "uax", "knowledge", "asexual", "arc", "cda"
]
Mutation = Literal["random", "other", "arc"]
Adaptation = Literal["none", "on-line", "off-line"]
Trigger = Literal["none", "stability", "entropy"]
Genes = Annotated[
    Count | Literal["random", "quarter"], described_as("random, quarter or a whole number")
]
GeneOrder = Annotated[
    Count | Literal["natural", "shuffled"], described_as("natural, shuffled or a whole number")
]


class Evolution(Parameters):
    added_later: ClassVar[dict[str, object]] = {"pm_child": 1, "stability_of": "fitness"}

    population: Annotated[Count, Field(ge=2, le=1_000_000)] = Field(
        20, description="Number of individuals."
    )
    elitism: bool = Field(False, description="Carry the fittest individual over unchanged.")
    fitness: FitnessKind = Field(
        "network", description="standard, network, constraint-weights or variable-weights."
    )
    adaptation: Adaptation = Field(
        "none", description="How the last two raise their weights: none, on-line or off-line."
    )
    period: Count = Field(25, description="Generations between two adaptations.")
    selection: Literal["roulette", "regions"] = Field("regions", description="roulette or regions.")
    alpha: Share = Field(0.5, description="For regions, the chance of drawing from the best one.")
    beta: Share = Field(
        0.85, description="For regions, the chance of drawing from the best or second."
    )
    crossover: Crossover = Field(
        "cda",
        description="one-point, two-point, uniform, uax, knowledge, asexual, arc or cda.",
    )
    pc: Share = Field(0.9, description="The chance of crossing two parents.")
    consult: Literal["always", "on-violation"] = Field(
        "always",
        description="When arc and cda look at the other constraints of a constraint's last "
        "variable: always, or on-violation by both parents' values.",
    )
    genes: Genes = Field(
        "random",
        description="How many genes asexual changes: a random number up to n/4, a quarter, or so "
        "many.",
    )
    positions: Literal["random", "biased"] = Field(
        "random", description="Which genes: random ones, or (biased) those with the most conflicts."
    )
    values: Literal["random", "biased"] = Field(
        "biased", description="To what: random values, or (biased) those with the fewest conflicts."
    )
    mutation: Mutation = Field(
        "arc", description="To a random value, to a random other value, or to the best other (arc)."
    )
    pm: Share = Field(0.1, description="The chance of mutating each gene.")
    pm_child: Share = Field(
        1.0, description="The chance that a child goes through mutation at all."
    )
    pm_final: Share | None = Field(None, description="If given, pm changes steadily to this value.")
    horizon: Count = Field(500, description="The generation at which pm_final is reached.")
    gene_order: GeneOrder = Field(
        "natural",
        description="natural, shuffled by the run's seed, or a number that names one shuffle.",
    )
    permutation: Trigger = Field(
        "none", description="What starts the reshuffling of that order: none, stability or entropy."
    )
    stability: Count = Field(25, description="It starts after so many stable generations.")
    stability_of: Literal["fitness", "chromosome"] = Field(
        "fitness",
        description="Stable means no gain in the best fitness, or the same best chromosome.",
    )
    entropy: Share = Field(0.3, description="Or when the population's entropy falls below this.")
    pp: Share = Field(0.3, description="From then on, the chance of a new order in a generation.")

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if self.alpha > self.beta:
            raise ValueError(f"alpha ({self.alpha}) is above beta ({self.beta}). Raise beta")
        if self.adaptation != "none" and not self.fitness.endswith("weights"):
            raise ValueError(
                f"the {self.fitness} fitness has no weights to adapt. "
                "Use constraint-weights or variable-weights"
            )
        return self


def check_suits(params: Evolution, traits: Collection[str]) -> None:
    if params.crossover == "knowledge":
        require_coloring(traits, "crossover: knowledge")


EVOLUTION = search_algorithm(
    searched_in("evolution.generations:EvolutionarySearch"),
    name="evolution",
    summary="An evolutionary algorithm, with a choice of fitness, selection and operators.",
    parameters=Evolution,
    effort="generations",
    other_counters=("checks", "start_fitness"),
    check_suits=check_suits,
    revision_on_sums=2,
)
