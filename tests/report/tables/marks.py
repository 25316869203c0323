"""Where a table has its marks."""

from csplab.report.tables.table import marks_on


def cells_with(mark, table):
    """The row and the column of each cell that `is_bold`, or `is_beaten`."""
    return [
        (row, column)
        for row, cells in enumerate(table.rows)
        for column, cell in enumerate(cells)
        if getattr(marks_on(cell), mark)
    ]


def values_of(row):
    return [marks_on(cell).value for cell in row]
