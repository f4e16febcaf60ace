import io
import zipfile

import openpyxl

from labuncert.tabular.columns import Wanted, read_columns

WANTED = [Wanted("m", "g", "Mass"), Wanted("a", "mm")]


def read(content, wanted=WANTED, **options):
    return read_columns(content.encode() if isinstance(content, str) else content, wanted, **options)


def values(content, wanted=WANTED, **options):
    return {column.name: column.values for column in read(content, wanted, **options).columns}


def workbook(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def patched(content, old, new):
    """A workbook with other XML, for what openpyxl cannot write."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(stream, "w") as target:
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return stream.getvalue()
