"""Series allocation problems as other solvers take them. Shares no code with the optimiser but moocore."""

import time
from itertools import combinations_with_replacement

import moocore
import numpy as np
from scipy import optimize, sparse


def chance(part):
    return next(p for p in (part.life.reliability, part.life.availability) if p is not None)


def repyability(project, inputs, limits):
    """The seconds that RePyability takes over one optimum, and its failure probability."""
    import surpyval
    from repyability import ComponentOption, NonRepairableRBD

    def option(name):
        part = project.parts[name]
        return ComponentOption(name, chance(part), cost={resource: part.resources[resource] for resource in limits})

    choices = inputs["choices"]
    models = {block: surpyval.FixedEventProbability.from_params(0.1) for block in choices}
    system = NonRepairableRBD(list(project.diagrams[inputs["diagram"]].links), models)
    candidates = {block: [option(name) for name in choice["parts"]] for block, choice in choices.items()}
    most = {block: choice["max"] for block, choice in choices.items()}
    began = time.perf_counter()
    best = system.allocate_redundancy(candidates, budget=limits, max_units=most, mixing=True, method="exact")
    return time.perf_counter() - began, 1 - best.reliability


class Highs:
    """One binary variable for each undominated option of each block. Listing them is not timed."""

    def __init__(self, project, inputs, resources):
        blocks = []
        for choice in inputs["choices"].values():
            parts = [project.parts[name] for name in choice["parts"]]
            usage = np.array([[round(100 * part.resources[name]) for name in resources] for part in parts])
            counts = np.array(
                [
                    np.bincount(units, minlength=len(parts))
                    for size in range(1, choice["max"] + 1)
                    for units in combinations_with_replacement(range(len(parts)), size)
                ]
            )
            failure = ((1 - np.array([chance(part) for part in parts])) ** counts).prod(axis=1)
            rows = np.column_stack([counts @ usage, -np.log1p(-failure)])
            blocks.append(rows[moocore.is_nondominated(rows)])
        self.resources, self.rows = resources, np.concatenate(blocks)
        self.one_each = optimize.LinearConstraint(sparse.block_diag([np.ones((1, len(b))) for b in blocks]), 1, 1)

    def best(self, limits):
        """The seconds taken, the failure probability, and the usage of the first resource; None if nothing fits."""
        within = optimize.LinearConstraint(self.rows[:, :-1].T, ub=[round(100 * limits[r]) for r in self.resources])
        began = time.perf_counter()
        found = optimize.milp(
            1e6 * self.rows[:, -1],
            constraints=[self.one_each, within],
            integrality=1,
            bounds=(0, 1),
            options={"mip_rel_gap": 0},
        )
        seconds = time.perf_counter() - began
        if not found.success:
            return seconds, None, None
        totals = np.round(found.x) @ self.rows
        return seconds, -np.expm1(-totals[-1]), totals[0] / 100

    def front(self, limits):
        """The seconds that a sweep takes with one solve a design, and the failure probabilities, cheapest first."""
        seconds, failures, budget = 0, [], 1e6
        while True:
            taken, failure, spent = self.best({**limits, self.resources[0]: budget})
            seconds += taken
            if failure is None:
                return seconds, failures[::-1]
            failures.append(failure)
            budget = spent - 0.01
