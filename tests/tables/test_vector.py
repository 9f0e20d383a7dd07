"""A list of numbers in a file."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from exactref import DomainError
from exactref.tables.matrix import read_vector

TEXTS = ["1e-30", "2.5", "-3", "4.125E+02"]
SERIES = pd.Series(map(float, TEXTS), name="weight")
FORMS = {
    "column": "\n".join(TEXTS),
    "column with a header": "lambda\n" + "\n".join(TEXTS),
    "header of two words": "eigen value\n" + "\n".join(TEXTS),
    "row": ",".join(TEXTS),
    "row with blanks": " ".join(TEXTS),
    "row with a label": "weights," + ",".join(TEXTS),
    "row with a header": "a,b,c,d\n" + ",".join(TEXTS),
    "write.csv": '"","x"\n' + "".join(f'"{i}",{text}\n' for i, text in enumerate(TEXTS, 1)),
    "write.table": '"x"\n' + "".join(f'"{i}" {text}\n' for i, text in enumerate(TEXTS, 1)),
    "pandas": SERIES.to_csv(),
    "pandas without a name": SERIES.rename(None).to_csv(),
    "named rows": SERIES.set_axis(["rs1", "rs2", "rs3", "rs4"]).to_csv(),
    "Python": str(SERIES.tolist()),
    "numpy": repr(np.array(SERIES)),
}


@pytest.fixture
def read(tmp_path):
    def values(text, **options):
        (path := tmp_path / "weights.txt").write_text(text)
        return list(map(Fraction, read_vector(path, "weights", **options)[0]))

    return values


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_numbers(read, form):
    assert read(FORMS[form]) == list(map(Fraction, TEXTS))


def test_a_row_may_be_longer_than_a_cell(read):
    assert read(" ".join(["1.2345678901234567890123456789e-30"] * 4000))[3999:] == [
        Fraction("1.2345678901234567890123456789e-30")
    ]


def test_two_columns_are_refused_unless_their_comma_is_a_decimal_one(read):
    with pytest.raises(DomainError, match=r"one column or one row.*2 rows of 2.*--decimal comma"):
        read("0,5\n1,25\n")
    assert read("0,5\n1,25\n", decimal="comma") == [0.5, 1.25]
