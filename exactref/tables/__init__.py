"""Tables and matrices as people save them: the one reader, and safe writers.

table = read_table("cases.csv", expected=["quantity", "x"])
x = table.index("x")                      # any letter case; `find` gives None instead of an error
for row in table.rows():                  # streamed, and may be repeated
    table.number(row.cells[x])            # "0,05" becomes "0.05"; `row.line` is for messages

with table_file("out.csv") as writer:     # or .tsv, .json, .xlsx
    writer.writerow(["=1+1", "-1/3"])
"""

from exactref.tables.names import name_key
from exactref.tables.output import table_file
from exactref.tables.reader import Table, read_table
from exactref.tables.records import Row
from exactref.tables.writer import CsvWriter, RowWriter, atomic_bytes, atomic_text, safe_cell

__all__ = [
    "CsvWriter",
    "Row",
    "RowWriter",
    "Table",
    "atomic_bytes",
    "atomic_text",
    "name_key",
    "read_table",
    "safe_cell",
    "table_file",
]
