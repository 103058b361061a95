"""Excel workbooks."""

import io
import re
import zipfile
from functools import partial

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats.parts import chosen_part
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.tables.cells import Table

# In a sheet's XML: the column of a cell that holds something, and a formula's cell and value.
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)\d+"[^>]*(?<!/)>(?!</)')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>)\s*(<[\w:]*v\b[^>]*>[^<]*)?"
)
_TO_CALCULATE = re.compile(rb"""<(\w+:)?calcPr\b[^>]*\bfullCalcOnLoad\s*=\s*["'](1|true)["']""")


def read_workbook(content: bytes, request: Request) -> Table:
    """Read the sheet that was asked for, or the one that stands out, as a table."""
    from openpyxl import load_workbook
    from openpyxl.utils import column_index_from_string

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets, openings = {}, {}
    for sheet in book.worksheets:
        with sheet._get_source() as source:
            xml = source.read()
        # A formatted but empty cell in the last column would make every row as wide as that.
        letters = {letter.decode() for letter in set(_FILLED.findall(xml))}
        width = max(map(column_index_from_string, letters), default=None)
        sheet.reset_dimensions()  # Some programs write a wrong size.
        rows = partial(sheet.iter_rows, max_col=width, values_only=True)
        if re.search(rb"<(\w+:)?(v|is|f)\b", xml):
            request.limits.check_bytes(8 * (width or 0) * xml.count(b"row "))
            first = next((row for row in rows() if row.count(None) < len(row)), ())
            sheets[sheet.title] = rows, xml
            openings[sheet.title] = first if sheet.sheet_state == "visible" else None
    rows, xml = sheets[chosen_part(openings, "sheet", request)]
    # Programs that write formulas without working them out save no value, or 0 for each.
    formulas = _FORMULA.findall(xml)
    are_zeros = all(value.endswith(b">0") for _, value in formulas) and _is_uncalculated(content)
    for cell, value in formulas:
        if are_zeros or not value or (value.endswith(b">") and b't="str"' not in cell):
            place = re.search(r'\br="(\w+)"', cell.decode())
            raise InputError(
                f"the formula in {f'cell {place[1]}' if place else 'a cell'} has no saved value",
                "open the workbook in a spreadsheet program, and save it again",
            )
    return Table.of(rows(), request)


def _is_uncalculated(content: bytes) -> bool:
    """Tell whether the workbook asks to be worked out when it is opened.

    openpyxl reports that it does wherever the file is silent, so the file itself is read.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if re.search(r"workbook\d*\.xml$", name)]
        return any(_TO_CALCULATE.search(archive.read(name)) for name in names)
