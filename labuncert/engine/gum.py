"""Stage 4: the GUM result of every output."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from labuncert.engine import limits
from labuncert.engine.budget import Settings
from labuncert.engine.distributions import Array, coverage_factor
from labuncert.engine.errors import BudgetError, _, located, quoted
from labuncert.engine.model import Measurand, Model
from labuncert.engine.propagation import FirstOrder, propagate
from labuncert.engine.result import OutputCorrelation, OutputResult
from labuncert.engine.rounding import statement
from labuncert.engine.table import TableBuilder, finite_or_none


@dataclass(frozen=True)
class GumResult:
    outputs: dict[str, OutputResult]
    correlations: list[OutputCorrelation]
    noise: dict[str, float]
    """For each output, the change in its own unit that rounding errors alone could make."""
    expanded: dict[str, float]
    """U at the coverage probability. With a fixed coverage factor it is not the U that is stated."""


def evaluate_gum(model: Model) -> GumResult:
    scalars = sum(not node.is_series for node in model.outputs)
    limits.at_most(
        limits.MODEL_VALUES, scalars * model.uncertainty.count, _("Outputs × components"), _("Ask for fewer outputs.")
    )
    tables = TableBuilder(model)
    outputs: dict[str, OutputResult] = {}
    noise: dict[str, float] = {}
    directions: dict[str, Array] = {}
    for output, elements in itertools.groupby(model.measurands, key=lambda measurand: measurand.output):
        measurands = list(elements)
        with located(_("Output {name}", name=quoted(output.name)), "outputs", output.name):
            for batch in propagate(measurands[0].node, model.uncertainty):
                for place, position in enumerate(batch.positions):
                    measurand = measurands[position]
                    outputs[measurand.name] = _output(measurand, batch, place, tables, model.budget.settings)
                    noise[measurand.name] = 16 * float(batch.noise[place]) / output.unit.size
                    if not measurand.node.is_series:
                        directions[measurand.name] = batch.loadings[:, place] / (batch.u[place] or 1)
    correlations: list[OutputCorrelation] = [
        {"between": [a, b], "r": float(np.clip((directions[a] * directions[b]).sum(), -1, 1))}
        for a, b in itertools.combinations(directions, 2)
    ]
    expanded = {
        name: each["u"] * factor_for_probability(each["dof"] or math.inf, model.budget.settings)
        for name, each in outputs.items()
    }
    return GumResult(outputs, correlations, noise, expanded)


def factor_for_probability(dof: float, settings: Settings) -> float:
    if settings.truncate_dof and dof < 1e9:
        # JCGM 100, G.4.1, forgiving floating-point error. Below one there is nothing to truncate to.
        dof = math.floor(dof * (1 + 1e-10) + 1e-9) or dof
    return coverage_factor(settings.coverage_probability, dof)


def _output(
    measurand: Measurand, batch: FirstOrder, place: int, tables: TableBuilder, settings: Settings
) -> OutputResult:
    rows = tables.rows(measurand, batch)
    unit = measurand.output.unit
    value, u, dof = measurand.estimate / unit.size + 0.0, float(batch.u[place]) / unit.size, float(batch.dof[place])
    k = settings.coverage_factor or factor_for_probability(dof, settings)
    if not (math.isfinite(value) and math.isfinite(k * u)):
        raise BudgetError(
            _("its value or uncertainty is not finite. Check the inputs, their degrees of freedom and the unit.")
        )
    return {
        "label": measurand.output.label,
        "unit": unit.text,
        "value": value,
        "u": u,
        "dof": finite_or_none(dof),
        "k": k,
        "U": k * u,
        "statement": statement(value, k * u, unit.text, float(batch.noise[place]) / unit.size),
        "budget": rows,
    }
