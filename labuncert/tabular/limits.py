"""The largest table that is read. docs/tables.md gives the same figures."""

from labuncert.engine.errors import _
from labuncert.tabular.sheets import TableError

FILE_BYTES = 20_000_000
UNPACKED_BYTES = 100_000_000
SHEETS = 200
ROWS = 200_000
COLUMNS = 2_000
CELLS = 3_000_000


def at_most(limit: int, amount: int, what: str) -> None:
    """Refuse an amount above its limit. `what` is a plural, such as rows."""
    if amount > limit:
        raise TableError(
            _("The file has more than {limit} {what}. Save the part that you need.", limit=f"{limit:,}", what=what)
        )


def check_grid(rows: int, columns: int, cells: int) -> None:
    if rows > ROWS or columns > COLUMNS or cells > CELLS:
        at_most(ROWS, rows, _("rows"))
        at_most(COLUMNS, columns, _("columns"))
        at_most(CELLS, cells, _("cells"))
