"""A method's definition: a budget file whose inputs may be blanks. docs/methods.md describes it."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from labuncert.engine import BudgetError
from labuncert.engine.budget import INPUT_KEYS, TOP_LEVEL_KEYS
from labuncert.engine.errors import _, did_you_mean, located, quoted
from labuncert.engine.fields import Table
from labuncert.engine.files import read_content

METHOD_KEYS = ("about", "roles")
BLANK_KEYS = ("enter", "default", "optional", "above", "help", "example", "certified", "role")


@dataclass(frozen=True)
class InstrumentRole:
    """A place in the method that the technician fills with one of the laboratory's instruments."""

    name: str
    label: str
    kind: str


@dataclass(frozen=True)
class MethodInput:
    name: str
    label: str
    unit: str
    help: str
    entered: bool
    default: str
    optional: bool
    """Left empty, it is exactly zero."""
    above: float | None
    example: float | None
    role: str
    certified: str
    """The name of the value to take from the certificate of the role's instrument."""
    stated: dict[str, Any]
    """The keys that go into the budget file as they are."""


@dataclass(frozen=True)
class Definition:
    title: str
    standard: str
    description: str
    source: str
    departures: tuple[str, ...]
    equations: tuple[str, ...]
    roles: dict[str, InstrumentRole]
    inputs: dict[str, MethodInput]
    stated: dict[str, Any]

    @property
    def entered_inputs(self) -> list[MethodInput]:
        return [entry for entry in self.inputs.values() if entry.entered]


@lru_cache(maxsize=256)
def read_definition(text: str) -> Definition:
    """Read the blanks. The engine checks all the rest once they are filled."""
    data = read_content(text)
    with located(_("Method")):
        top = Table(data, (*TOP_LEVEL_KEYS, *METHOD_KEYS))
        about = Table(top.raw("about", {}), ("standard", "description", "source", "departures"))
        if not top.text("title").strip():
            raise BudgetError(_("give it a title."))
    roles = {name: _role(name, entry) for name, entry in top.named("roles")}
    return Definition(
        title=top.text("title").strip(),
        standard=about.text("standard"),
        description=about.text("description"),
        source=about.text("source"),
        departures=tuple(map(str, about.entries("departures"))),
        equations=tuple(map(str, top.entries("equations"))),
        roles=roles,
        inputs={name: _input(name, entry, roles) for name, entry in top.named("inputs")},
        stated={key: value for key, value in data.items() if key not in METHOD_KEYS},
    )


def _role(name: str, entry: object) -> InstrumentRole:
    with located(_("Role {name}", name=quoted(name))):
        if not name.isidentifier():
            raise BudgetError(_("a name holds letters, digits and underscores."))
        table = Table(entry, ("label", "kind"))
        return InstrumentRole(name, table.text("label", name), table.text("kind", name).lower())


def _input(name: str, entry: Any, roles: dict[str, InstrumentRole]) -> MethodInput:
    with located(_("Input {name}", name=quoted(name))):
        table = Table(entry, (*INPUT_KEYS, *BLANK_KEYS))
        source = table.exactly_one("enter", "certified", "value", "readings", "values")
        table.choice("enter", ("value",), "value")
        role = table.text("role")
        if role and role not in roles:
            raise BudgetError(_("unknown role {name}.", name=quoted(role)) + did_you_mean(role, roles))
        if source == "certified" and not role:
            raise BudgetError(_("a certified value needs the role whose certificate gives it."))
        default = table.number("default") if "default" in table else None
        example = table.number("example") if "example" in table else default
        if source in ("enter", "certified") and example is None:
            raise BudgetError(_("give an example value, on which the method can be tried."))
        return MethodInput(
            name=name,
            label=table.text("label"),
            unit=table.text("unit"),
            help=table.text("help"),
            entered=source == "enter",
            default=str(table.raw("default", "")),
            optional=table.flag("optional"),
            above=table.number("above") if "above" in table else None,
            example=example,
            role=role,
            certified=table.text("certified"),
            stated={key: value for key, value in entry.items() if key not in BLANK_KEYS},
        )


def example_budget(definition: Definition) -> dict[str, Any]:
    """The method on its example values, with no instruments."""
    inputs = {
        name: entry.stated | ({"value": entry.example} if entry.entered or entry.certified else {})
        for name, entry in definition.inputs.items()
    }
    return definition.stated | {"inputs": inputs}
