"""The parameters of the published methods. Each default is its paper's value."""

from __future__ import annotations

from ..errors import InputError
from ..translating import tr
from .options import Settings, option

MOST_MEMBERS = 10_000


class GeneticSettings(Settings):
    """Of Rabbani, Sadri and Rafiei (2016)."""

    population_size: int = option(
        100, "Genetic: population size", "The plans in each generation.", least=2, most=MOST_MEMBERS
    )
    crossover_rate: float = option(
        0.7,
        "Genetic: crossover rate",
        "Children by crossover in each generation, as a share of the population.",
        most=1,
    )
    mutation_rate: float = option(
        0.4, "Genetic: mutation rate", "Children by mutation in each generation, as a share of the population.", most=1
    )
    selection_pressure: float = option(
        9.0,
        "Genetic: selection pressure",
        "A parent's weight in the roulette is exp(-pressure * cost / worst cost).",
        most=100,
    )


class ColonySettings(Settings):
    """Of Lin, Tsai, Chen and Kao (2011)."""

    ants: int = option(3, "Ant colony: ants", "The tours that are built in each iteration.", least=1, most=MOST_MEMBERS)
    trail_decay: float = option(
        0.3,
        "Ant colony: trail decay",
        "How far the colony's best tour renews its trail each time.",
        above_least=True,
        most=1,
    )
    q0: float = option(
        0.95,
        "Ant colony: share of greedy choices (q0)",
        "How often an ant takes the most attractive link, and does not draw lots.",
        most=1,
    )


class SwarmSettings(Settings):
    """Of Hannan and others (2017), and for the number of particles also of Son (2014)."""

    particles: int = option(
        0,
        "Swarms: particles (0 = as published)",
        "0 is as published: 50 in the particle swarm, and 200 in the chaotic one.",
        most=MOST_MEMBERS,
    )
    own_pull: float = option(
        0.14, "Particle swarm: pull of a particle's best", "Its acceleration times its beta.", most=4
    )
    swarm_pull: float = option(
        0.04, "Particle swarm: pull of the swarm's best", "Its acceleration times its beta.", most=4
    )
    most_inertia: float = option(0.9, "Particle swarm: most inertia", "The search begins with it.", most=2)
    least_inertia: float = option(0.3, "Particle swarm: least inertia", "The inertia never falls below it.", most=2)
    sigma: float = option(
        0.02, "Particle swarm: scatter (sigma)", "As a share of the number of stops. The paper gives no value.", most=1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.least_inertia > self.most_inertia:
            raise InputError(
                tr(
                    "{least_inertia} is {other_least_inertia:g}. Set it to at most {most_inertia}, which is "
                    "{other_most_inertia:g}.",
                    least_inertia=self.title("least_inertia"),
                    other_least_inertia=self.least_inertia,
                    most_inertia=self.title("most_inertia"),
                    other_most_inertia=self.most_inertia,
                )
            )


class MethodSettings(SwarmSettings, GeneticSettings, ColonySettings):
    generations: int = option(
        0,
        "Genetic and swarms: generations (0 = as published)",
        "0 is as published: 400 for the genetic algorithm, 120 for the particle swarm and 20,000 for the chaotic one. "
        "The search time and the search iterations can end a run sooner.",
        most=2**31 - 1,
    )


class AntSystemSettings(Settings):
    """Of Otoo, Amponsah and Sebil (2014)."""

    visibility_power: float = option(5.0, "Power of visibility", "How much Ant System favours near stops.", most=10)
    evaporation: float = option(0.5, "Evaporation", "The share of Ant System's trail that a cycle removes.", most=0.99)


AS_PUBLISHED = MethodSettings()
