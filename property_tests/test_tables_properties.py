"""A table survives being saved in any of the usual ways."""

import csv
import io
import tempfile
from fractions import Fraction
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from exactref import DomainError
from exactref.tables import CsvWriter, atomic_text, read_table, safe_cell

NAMES = ["label", "size", "count"]
LABELS = st.text("abZé 1,;|\t\"'=-@", max_size=8).map(lambda text: f"x{text}x")
ROWS = st.lists(
    st.tuples(LABELS, st.decimals(-999, 999, places=2), st.integers(-5, 10**6)), min_size=1, max_size=6
)


@given(
    ROWS,
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([[], [["Results, 2020"], []], [["Site", "North", "", ""]]]),
    st.sampled_from([None, [], [""]]),
)
def test_round_trip(rows, separator, mark, encoding, ending, title, row_name_cell):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=ending)
    writer.writerows([*title, [*(row_name_cell or []), *map(str.upper, NAMES)]])
    for i, (label, size, count) in enumerate(rows):
        writer.writerow([i] * (row_name_cell is not None) + [label, str(size).replace(".", mark), count])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        path.write_bytes(text.getvalue().encode(encoding))
        table = read_table(path, NAMES)
        found = [[row.cells[table.index(name)] for name in NAMES] for row in table.rows()]
        assert [(a, Fraction(table.number(b)), int(c)) for a, b, c in found] == rows


@given(st.lists(st.tuples(st.integers(), st.text('a1=+-@,;\t"/. ').map(str.strip)), min_size=1, max_size=5))
def test_what_is_written_reads_back_as_text(rows):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        with atomic_text(path) as stream:
            CsvWriter(stream).writerows([("n", "note"), *rows])
        cells = [row.cells for row in read_table(path, ["n", "note"]).rows()]
    assert cells == [(str(n), safe_cell(note)) for n, note in rows]
    assert not any(note.startswith(("=", "@")) or safe_cell(note) != note for _, note in cells)


@given(st.binary(max_size=60) | st.text('a1,;."\t\n\r #=', max_size=60).map(str.encode))
def test_any_bytes_give_even_rows_or_a_named_refusal(content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        path.write_bytes(content)
        try:
            table = read_table(path, ["a"])
            widths = {len(row.cells) for row in table.rows()}
        except DomainError as error:
            assert "data.csv" in str(error)
        else:
            assert widths <= {len(table.header)}
