"""GA, SAGA, TSGA and TSSAGA, the plain way of the paper's section 2."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate
from typing import NamedTuple

from flight.problem import Search
from ground_sim.reference.chance import Random
from ground_sim.reference.decoder import Decoder
from ground_sim.reference.mission import Mission
from ground_sim.reference.rules import MILLION, Rules


class Individual(NamedTuple):
    chromosome: list[int]
    score: int


class Neighbour(NamedTuple):
    """An individual with the genes at positions `i` and `j` swapped."""

    i: int
    j: int
    individual: Individual


class _EvaluationsSpentError(Exception):
    pass


class Evolution:
    """One run, which gives the mission each plan that beats its own.

    The reference does not count work, so `most_evaluations` stands in for a budget.
    """

    def __init__(
        self, mission: Mission, search: Search, most_evaluations: int | None = None
    ) -> None:
        self.mission, self.most_evaluations = mission, most_evaluations
        self.rules = Rules(mission, search)
        self.decoder = Decoder(mission)
        self.random = Random(search.seed)
        self.targets = sorted(mission.targets)
        self.population: list[Individual] = []
        self.tabu = [[0] * self.rules.genes for _ in range(self.rules.genes)]
        self.temperature = self.rules.temperature
        self.best_score: int | None = None
        self.evaluations = self.generations = self.stale_generations = 0

    @property
    def converged(self) -> bool:
        return self.stale_generations >= self.rules.patience

    def run(self) -> Iterator[int]:
        """Yields the number of each generation as it ends; the first population is number 0."""
        if not self.targets:
            return
        with suppress(_EvaluationsSpentError):
            blank = [None] * self.rules.genes
            self.population = [self.score(self.repair(blank)) for _ in range(self.rules.population)]
            yield 0
            while not self.converged:
                self.stale_generations += 1
                self.breed()
                self.mutate()
                self.temperature = self.temperature * self.rules.cooling_ppm // MILLION
                self.generations += 1
                yield self.generations

    def score(self, chromosome: list[int]) -> Individual:
        if self.evaluations == self.most_evaluations:
            raise _EvaluationsSpentError
        self.evaluations += 1
        end = self.decoder.decode(chromosome)
        if self.best_score is None or end.score > self.best_score:
            self.best_score, self.stale_generations = end.score, 0
        if end.score > self.mission.score:
            self.mission.adopt(end)
        return Individual(chromosome, end.score)

    # Selection and crossover: section 2.3.

    def breed(self) -> None:
        """Keeps the best as parents, and puts a child in the place of each of the others."""
        population = self.population
        ranking = sorted(range(len(population)), key=lambda place: -population[place].score)
        children = self.children([population[place] for place in ranking[: self.rules.parents]])
        for place in sorted(ranking[self.rules.parents :]):
            population[place] = self.score(next(children))

    def children(self, parents: list[Individual]) -> Iterator[list[int]]:
        lowest = parents[-1].score
        lift = 0 if lowest > 0 else 1 - lowest
        wheel = list(accumulate(parent.score + lift for parent in parents))
        while True:
            mother = parents[self.spin(wheel)].chromosome
            father = parents[self.spin(wheel)].chromosome
            cut = 1 + self.random.below(self.rules.genes - 1)
            yield self.repair(mother[:cut] + father[cut:])
            yield self.repair(father[:cut] + mother[cut:])

    def spin(self, wheel: list[int]) -> int:
        """Eqs. 18 and 19."""
        ball = self.random.below(wheel[-1])
        return next(rank for rank, edge in enumerate(wheel) if ball < edge)

    def repair(self, genes: Sequence[int | None]) -> list[int]:
        """Replaces each repeat, and each None, with a random absent target."""
        absent = sorted(set(self.targets).difference(genes))
        chromosome: list[int] = []
        for gene in genes:
            if gene is None or gene in chromosome:
                gene = absent.pop(self.random.below(len(absent)))
            chromosome.append(gene)
        return chromosome

    # Mutation: section 2.4.

    def mutate(self) -> None:
        mutation = self.tabu_mutation if self.rules.has_tabu else self.plain_mutation
        for place, individual in enumerate(self.population):
            if self.random.below(MILLION) < self.rules.mutation_ppm and self.rules.genes > 1:
                self.population[place] = mutation(individual)

    def plain_mutation(self, individual: Individual) -> Individual:
        mutant = self.neighbour(individual).individual
        taken = mutant.score > individual.score or self.accepts(individual, mutant)
        return mutant if taken else individual

    def tabu_mutation(self, individual: Individual) -> Individual:
        """TSSAM, steps 1 to 4."""
        neighbours = [self.neighbour(individual) for _ in range(self.rules.neighbours)]
        neighbours.sort(key=lambda neighbour: -neighbour.individual.score)
        free = [neighbour for neighbour in neighbours if not self.tabu[neighbour.i][neighbour.j]]
        taken = None
        if neighbours and neighbours[0].individual.score > individual.score:
            taken = neighbours[0]
        elif free and self.accepts(individual, free[0].individual):
            taken = free[0]

        # Eqs. 21 and 22.
        self.tabu = [[entry - 1 if entry else 0 for entry in row] for row in self.tabu]
        if taken is None:
            return individual
        self.tabu[taken.i][taken.j] = self.tabu[taken.j][taken.i] = self.rules.tenure
        return taken.individual

    def neighbour(self, individual: Individual) -> Neighbour:
        i = self.random.below(self.rules.genes)
        j = self.random.below(self.rules.genes - 1)
        if j >= i:
            j += 1
        chromosome = individual.chromosome.copy()
        chromosome[i], chromosome[j] = chromosome[j], chromosome[i]
        return Neighbour(i, j, self.score(chromosome))

    def accepts(self, individual: Individual, no_better: Individual) -> bool:
        loss = individual.score - no_better.score
        return not self.rules.anneals or loss <= self.random.tolerated_loss(self.temperature)
