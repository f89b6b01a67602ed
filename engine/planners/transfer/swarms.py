"""The swarms that Son (2014) compares."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...base.jit.decorators import make_ready
from ...base.jit.rng import new_random
from ...base.jit.threads import core_count
from ...base.progress import Progress
from ...routing.budget import Budget, Meter
from ...routing.methods.published.chaotic_swarm import ITERATIONS
from ...routing.methods.published.chaotic_velocity import new_flock
from .arrays import Timetable, TransferArrays
from .construction import Watcher, built_by_rule, rank
from .dispatch import GRAVITY, RANDOM, new_dispatch_scratch
from .moves import choose_vehicles, rebuild_route
from .settings import Gravity, TransferMethod, TransferSettings


def swarm(
    data: TransferArrays, settings: TransferSettings, budget: Budget, progress: Progress, watch: Watcher
) -> Timetable:
    """Return the best particle. An iteration is one move by each."""
    method = settings.transfer_method
    random = new_random(settings.seed)
    is_chaotic = method == TransferMethod.CPSO
    flock = new_flock(
        settings.particles, settings.seed, random, is_chaotic=is_chaotic, congregates=method != TransferMethod.PSO
    )
    rule = (
        GRAVITY if settings.gravity == Gravity.ON or (settings.gravity == Gravity.PUBLISHED and is_chaotic) else RANDOM
    )
    # Each particle has its own random numbers, so the plan does not depend on the number of threads.
    words = [
        new_random(int(particle_seed))
        for particle_seed in np.random.default_rng(settings.seed).integers(2**31, size=settings.particles)
    ]
    particles = [built_by_rule(data, words[0], rule, progress)]
    make_ready(progress, rebuild_route, data, particles[0], new_dispatch_scratch(particles[0], random), 0, 0)
    make_ready(progress, choose_vehicles, flock, 0.0, 0, data.fleet)
    meter = Meter(budget.or_iterations(ITERATIONS), progress, lambda: float(flock.bests.max()))
    threads = core_count()
    with ThreadPoolExecutor(threads) as pool:
        while len(particles) < settings.particles and meter.spent < 1:
            particles += pool.map(
                lambda word: built_by_rule(data, word, rule, progress), words[len(particles) :][:threads]
            )
        desks = [new_dispatch_scratch(particle, word) for particle, word in zip(particles, words, strict=False)]
        flock.bests[: len(particles)] = [rank(particle)[0] for particle in particles]
        vehicles = np.zeros(len(particles), np.int64)

        def move(first: int) -> None:
            for index in range(first, len(particles), threads):
                progress.check()
                flock.bests[index] = rebuild_route(data, particles[index], desks[index], int(vehicles[index]), rule)

        meter.count(0)
        while meter.spent < 1:
            choose_vehicles(flock, float(flock.bests.max()), len(data.fleet), vehicles)
            list(pool.map(move, range(threads)))
            meter.count(1)
            watch(float(flock.bests.max()))
    return max(particles, key=rank)
