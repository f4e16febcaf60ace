import pytest

from budgets.library import library
from budgets.methods.reading import read_definition


@pytest.mark.parametrize("key", library())
def test_a_method_says_where_its_figures_come_from(key):
    definition = read_definition(library()[key])
    assert all(
        (definition.family, definition.description, definition.source, definition.example.item, definition.example.note)
    )
    assert all(entry.label for entry in definition.inputs.values())
    assert all(
        component.get("origin")
        for entry in definition.inputs.values()
        for component in entry.stated.get("components", [])
    )
    assert all(output.get("label") for output in definition.stated["outputs"].values())
