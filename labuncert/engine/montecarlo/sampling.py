"""Drawing the errors of a block of trials, and running the model on them."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.random import SFC64, Generator, SeedSequence

from labuncert.engine.distributions import Array
from labuncert.engine.graph import Node, ancestors, run_forward
from labuncert.engine.model import Model
from labuncert.engine.montecarlo.copula import adjusted_factor
from labuncert.engine.uncertainty import CorrelatedSet, Errors, Sample


class Simulator:
    """Runs the model on given errors."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.order = ancestors(model.outputs)
        effects = model.uncertainty.effects
        self.effects = {node: effects[node] for node in self.order if node in effects}
        used = {effect.errors for leaf_effects in self.effects.values() for effect in leaf_effects}
        self.runs = [run for run in model.uncertainty.runs if run in used]

    @cached_property
    def values_per_trial(self) -> int:
        nodes = sum(node.length for node in self.order if node.uncertain)
        return nodes + sum(run.count for run in self.runs) + len(self.model.measurands)

    def values(self, errors: Mapping[Errors, Array]) -> dict[Node, Array]:
        leaves = {}
        for leaf, (first, *others) in self.effects.items():
            # The errors are added up before the estimate, which would cost the small ones their digits.
            total = first.u * errors[first.errors]
            for effect in others:
                total += effect.u * errors[effect.errors]
            total += leaf.value
            leaves[leaf] = total
        return run_forward(self.order, leaves)

    def outputs(self, values: Mapping[Node, Array], trials: int) -> Array:
        """A row for each measurand, in its own unit."""
        rows = np.empty((len(self.model.measurands), trials))
        start = 0
        for node, output in zip(self.model.outputs, self.model.budget.outputs.values(), strict=True):
            rows[start : start + node.length] = values[node] / output.unit.size
            start += node.length
        return rows


class Sampler:
    """Draws errors. A block's values depend on the seed and the block's number, and on nothing else."""

    def __init__(self, simulator: Simulator, seed: int) -> None:
        self._runs, self._seed = simulator.runs, seed
        self._copulas: list[tuple[CorrelatedSet, Array]] = []
        self.warnings: list[str] = []
        used = set(self._runs)
        for correlated in simulator.model.uncertainty.correlated:
            if sum(member.errors in used for member in correlated.members) > 1:
                factor, warnings = adjusted_factor(correlated)
                self._copulas.append((correlated, factor))
                self.warnings += warnings
        self._in_copula = {member.errors for correlated, _factor in self._copulas for member in correlated.members}

    def draw(self, block: int, trials: int) -> dict[Errors, Array]:
        generator = Generator(SFC64(SeedSequence(self._seed, spawn_key=(block,))))
        errors: dict[Errors, Array] = {}
        for run in self._runs:
            shape = (run.count, trials)
            if run.count == 1 and run in self._in_copula:
                errors[run] = np.empty(shape)
            else:
                errors[run] = (
                    generator.standard_normal(shape) if run.sample else run.distribution.draw(generator, shape)
                )
        for correlated, factor in self._copulas:
            normals = np.einsum("ij,jk->ik", factor, generator.standard_normal((len(factor), trials)))
            for member, normal in zip(correlated.members, normals, strict=True):
                run = member.errors
                if run in errors:
                    errors[run][member.offset] = (
                        normal if run.sample else run.distribution.element(member.offset).from_normal(normal)
                    )
        scales: dict[Sample, Array] = {}
        for run in self._runs:
            if run.sample:
                if run.sample not in scales:
                    scales[run.sample] = np.sqrt(run.sample.dof / generator.chisquare(run.sample.dof, trials))
                errors[run] *= scales[run.sample]
        return errors
