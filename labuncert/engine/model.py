"""Stage 3: a budget into a measurement model, evaluated at its estimates."""

import graphlib
from dataclasses import dataclass

from labuncert.engine import limits
from labuncert.engine.budget import Budget, Output
from labuncert.engine.compiler import Compiler, Workspace
from labuncert.engine.correlation import add_correlations
from labuncert.engine.errors import BudgetError, _, did_you_mean, listed, located, quoted
from labuncert.engine.graph import Node
from labuncert.engine.inputs import add_inputs
from labuncert.engine.syntax import names_in
from labuncert.engine.uncertainty import Uncertainty
from labuncert.engine.unit_symbols import CELSIUS, FAHRENHEIT


@dataclass(frozen=True)
class Measurand:
    """An output, or one element of an output that is a series."""

    name: str
    output: Output
    node: Node
    position: int

    @property
    def estimate(self) -> float:
        """In SI."""
        return float(self.node.value[self.position, 0])


@dataclass(frozen=True)
class Model:
    budget: Budget
    nodes: dict[str, Node]
    """Of every input and equation, by name."""
    uncertainty: Uncertainty
    measurands: tuple[Measurand, ...]
    warnings: tuple[str, ...]

    @property
    def outputs(self) -> list[Node]:
        return [self.nodes[name] for name in self.budget.outputs]


def build_model(budget: Budget) -> Model:
    workspace = Workspace(fahrenheit=_uses_fahrenheit(budget))
    nodes = add_inputs(budget, workspace)
    add_correlations(budget, workspace.uncertainty)
    for name in equation_order(budget):
        equation = budget.equations[name]
        with located(_("Equation {text}", text=quoted(equation.text))):
            nodes[name] = Compiler(workspace, nodes, name).compile(equation.expression)
    count = sum(nodes[name].length for name in budget.outputs)
    limits.at_most(
        limits.OUTPUT_VALUES, count, _("The number of output values"), _("Output a slice or a sum of the series.")
    )
    measurands = [
        measurand for name, output in budget.outputs.items() for measurand in _measurands(output, nodes[name])
    ]
    return Model(budget, nodes, workspace.uncertainty, tuple(measurands), tuple(workspace.warnings))


def equation_order(budget: Budget) -> list[str]:
    """The equations' names, each after those that it uses."""
    known = {*budget.inputs, *budget.equations, "pi", "π"}
    needs = {}
    for name, equation in budget.equations.items():
        used = list(dict.fromkeys(names_in(equation.expression)))
        needs[name] = [other for other in used if other in budget.equations]
        # A misspelt step is reported here, where the names of the later equations can be offered too.
        for unknown in (other for other in used if other not in known):
            if advice := did_you_mean(unknown, sorted(known - {name})):
                place = _("Equation {text}", text=quoted(equation.text))
                raise BudgetError(f"{place}: " + _("unknown name {name}.", name=quoted(unknown)) + advice)
    try:
        return list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        raise BudgetError(
            _(
                "The equations are circular: {circle}. Rewrite one so that it does not need its own result.",
                circle=listed(circle, 20).replace(", ", " → "),
            )
        ) from None


def _uses_fahrenheit(budget: Budget) -> bool:
    users: dict[str, str] = {}
    for entries in (budget.inputs, budget.instruments, budget.outputs):
        for name, entry in entries.items():
            for mark in entry.unit.marks:
                users.setdefault(mark, name)
    if CELSIUS in users and FAHRENHEIT in users:
        raise BudgetError(
            _(
                "{celsius} uses °C and {fahrenheit} uses °F. Their zeros differ, so a budget takes only one of "
                "the two scales: convert one of them.",
                celsius=quoted(users[CELSIUS]),
                fahrenheit=quoted(users[FAHRENHEIT]),
            )
        )
    return FAHRENHEIT in users


def _measurands(output: Output, node: Node) -> list[Measurand]:
    with located(_("Output {name}", name=quoted(output.name))):
        if node.fit and len(set(node.fit.dimensions)) > 1:
            raise BudgetError(
                _('its coefficients have different units. Output each, as in "a = {name}[0]".', name=output.name)
            )
        if node.dimension != output.unit.dimension and not output.unit.text:
            raise BudgetError(
                _(
                    "it has no unit, so it should be a pure number, but it is {actual}. Add a unit such as unit "
                    '= "{unit}".',
                    actual=node.dimension,
                    unit=node.dimension.symbol,
                )
            )
        if node.dimension != output.unit.dimension:
            raise BudgetError(
                _(
                    "the model gives it {actual}, which cannot be converted to {unit} ({wanted}). Check its unit "
                    "and the dimensions of its inputs.",
                    actual=node.dimension if node.dimension.symbol else _("as a pure number"),
                    unit=quoted(output.unit.text),
                    wanted=output.unit.dimension,
                )
            )
    if not node.is_series:
        return [Measurand(output.name, output, node, 0)]
    return [Measurand(f"{output.name}[{position}]", output, node, position) for position in range(node.length)]
