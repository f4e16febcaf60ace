"""One cell of a list, as text."""

import re
from decimal import Decimal

from django.utils.translation import gettext as _

from instruments.importing.headings import Table
from instruments.importing.plan import Entry
from labuncert.engine.errors import quoted
from labuncert.tabular.cells import Cell, TableError
from labuncert.tabular.quantities import ERROR

_NOTHING = re.compile(r"[-–—]*|n[./] ?[ad]\.?", re.IGNORECASE)
_SHORTENED = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+")
_MOST_DIGITS = 15


def cell_of(table: Table, entry: Entry, name: str) -> Cell:
    """A dash or n/a is an empty cell, and so is that of a column which the list lacks."""
    cell = table.sheet.cell(entry.row - 1, table.columns[name].column) if name in table.columns else ""
    return "" if isinstance(cell, str) and _NOTHING.fullmatch(cell) else cell


def as_text(cell: Cell) -> str:
    """Raises TableError where a spreadsheet has damaged the text."""
    shown = {"text": quoted(cell, 40)}
    if isinstance(cell, Decimal) and cell.adjusted() < _MOST_DIGITS:
        return f"{cell.normalize():f}"
    if isinstance(cell, Decimal) or _SHORTENED.fullmatch(str(cell)):
        raise TableError(_("%(text)s has lost digits. Format the column as text, and retype it.") % shown)
    if not isinstance(cell, str):
        raise TableError(_("%(text)s is a date or a time. Format the column as text, and retype it.") % shown)
    if cell.startswith("=") or (ERROR.fullmatch(cell) and not re.search("[0-9]{2}|-", cell)):
        raise TableError(_("%(text)s is a formula with no result, or an error. Type the value.") % shown)
    return " ".join(cell.split())
