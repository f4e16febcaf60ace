"""A frozen result, arranged for the templates that pages and PDFs share."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.utils.safestring import SafeString

from budgets import charts
from budgets.models import Evaluation
from labuncert.engine import Result, figures
from labuncert.engine.result import COVARIANCE_ROW, BudgetRow, ComponentRow, OutputResult
from labuncert.engine.rounding import round_significant

_NUMBER_COLUMNS = ("estimate", "u", "sensitivity", "contribution", "share", "dof")


@dataclass
class Cell:
    text: str = ""
    padding: str = ""
    """Invisible characters after the text, which bring the column's decimal marks into line."""


@dataclass
class Line:
    """A row of the budget table, or one of its components."""

    name: str
    label: str
    cells: dict[str, Cell]
    unit: str = ""
    distribution: str = ""
    shared: bool = False
    is_covariance: bool = False
    components: list["Line"] = field(default_factory=list)


@dataclass
class ShownOutput:
    name: str
    output: OutputResult
    probability: float
    typed: Mapping[str, str]

    @property
    def statement(self) -> str:
        return _minus(self.output["statement"])

    @property
    def relative(self) -> str:
        """U as a percentage of the value, where that means something."""
        value, expanded = abs(self.output["value"]), self.output["U"]
        if not 0 < expanded < value or self.output["unit"] in ("%", "°C", "°F"):
            return ""
        return figures.written(round_significant(100 * expanded / value))

    @cached_property
    def lines(self) -> list[Line]:
        lines = [self._line(row) for row in self.output["budget"] if row["enters"]]
        _align([*lines, *(component for line in lines for component in line.components), self.total])
        return lines

    @cached_property
    def total(self) -> Line:
        output = self.output
        cells = _cells(
            estimate=figures.estimate(output["value"], output["u"]),
            contribution=figures.figure(output["u"]),
            share=figures.share(100 if output["u"] else None),
            dof=figures.degrees_of_freedom(output["dof"]),
        )
        return Line(self.name, output["label"], cells, output["unit"])

    def _line(self, row: BudgetRow) -> Line:
        if row["input"] == COVARIANCE_ROW:
            return Line("", "", _cells(share=figures.share(row["share"])), is_covariance=True)
        cells = _uncertainty_cells(row)
        cells["estimate"] = Cell(_minus(self.typed.get(row["input"]) or figures.estimate(row["value"], row["u"])))
        cells["sensitivity"] = Cell(_minus(figures.figure(row["sensitivity"], 4)))
        components = [
            Line(
                each["name"],
                each["origin"],
                _uncertainty_cells(each),
                row["unit"],
                figures.distribution_name(each["distribution"]),
                each["shared"],
            )
            for each in row["components"]
        ]
        return Line(
            row["input"],
            row["label"],
            cells,
            row["unit"],
            figures.distribution_name(row["distribution"]),
            components=components,
        )

    @property
    def largest(self) -> list[BudgetRow]:
        return sorted(
            (row for row in self.output["budget"] if row["contribution"]), key=lambda row: -(row["share"] or 0)
        )[:4]

    @property
    def contributions_chart(self) -> SafeString:
        return charts.contributions(self.name, self.output)

    @property
    def histogram(self) -> SafeString:
        return charts.histogram(self.name, self.output, self.probability)

    @cached_property
    def monte_carlo(self) -> dict[str, Any]:
        run = self.output.get("monte_carlo")
        if not run:
            return {}
        validation = run["validation"]
        return {
            **run,
            "gum_value": _minus(figures.on_interval_scale(self.output["value"], run)),
            "centre": _minus(figures.on_interval_scale(run["median"] if run["u"] is None else run["mean"], run)),
            "gum_interval": _minus(figures.interval(validation["gum_interval"], run)),
            "interval": _minus(figures.interval(run["interval"], run)),
            "shortest": _minus(figures.interval(run["shortest"], run)),
            "verdict": figures.verdict(run),
            "outcome": "open"
            if not validation["conclusive"]
            else "validated"
            if run["validates_gum"]
            else "contradicted",
            "differences": [figures.figure(difference, 2) for difference in validation["differences"]],
            "tolerance": figures.figure(validation["tolerance"], 1),
            "accuracy": figures.figure(run["accuracy"], 1),
        }


@dataclass
class ShownResult:
    result: Result
    outputs: list[ShownOutput]
    equations: list[str]

    @property
    def correlations(self) -> Iterator[tuple[str, str, str]]:
        for pair in self.result["correlations"]:
            if abs(pair["r"]) >= 0.0005:
                yield pair["between"][0], pair["between"][1], _minus(f"{pair['r']:.3f}")


def present(result: Result, typed: Mapping[str, str] | None = None, equations: list[str] | None = None) -> ShownResult:
    outputs = [
        ShownOutput(name, output, result["coverage_probability"], typed or {})
        for name, output in result["outputs"].items()
    ]
    return ShownResult(result, outputs, equations or [])


def present_evaluation(evaluation: Evaluation) -> ShownResult:
    typed = {entry["name"]: entry["value"] for entry in evaluation.record["entries"]}
    return present(evaluation.result, typed, json.loads(evaluation.budget_file).get("equations"))


def _minus(text: str) -> str:
    return re.sub(r"-(?=[0-9])", "−", text)


def _cells(**texts: str) -> dict[str, Cell]:
    return {column: Cell(_minus(texts.get(column, ""))) for column in _NUMBER_COLUMNS}


def _uncertainty_cells(row: BudgetRow | ComponentRow) -> dict[str, Cell]:
    return _cells(
        u=figures.figure(row["u"]),
        contribution=figures.figure(row["contribution"]),
        share=figures.share(row["share"]),
        dof=figures.degrees_of_freedom(row["dof"]),
    )


def _align(lines: list[Line]) -> None:
    for column in _NUMBER_COLUMNS:
        cells = [line.cells[column] for line in lines]
        tails = [re.sub(r"^[−∞0-9]*", "", cell.text) for cell in cells]
        longest = max(tails, key=len)
        for cell, tail in zip(cells, tails, strict=True):
            cell.padding = longest[len(tail) :]
