"""Rebuilds the reference values byte for byte: `python -m exactref.reference.build [FOLDER]`.

The text of a row depends only on the true value, not on the route or the precision that found it.
Let c be the truth rounded to 45 digits, so within half a unit u of its last place. The bounds are
c - u and c + u. Rounding c to 40 digits gives the correctly rounded value unless c is itself a tie
at 40 digits, and such a case is left out. So is a value below 1e-4000, near the end of a long double's range.
"""

from __future__ import annotations

import argparse
import hashlib
import io
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from fractions import Fraction
from pathlib import Path

from flint import fmpq

from exactref.certified.decimals import decimal_string, round_decimal
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.numbers import rational
from exactref.reference.cases.batch import run_rows
from exactref.reference.cases.format import COLUMNS, PROBABILITIES, QUANTITIES, label, own_columns, parse_case
from exactref.reference.cases.laws import DESIGN_COLUMNS, GROUPS
from exactref.reference.location import reference_directory
from exactref.reference.stored.draw import StoredRow
from exactref.reference.stored.grid import grid
from exactref.reference.stored.values import DIGITS, FILES, stored_rows
from exactref.tables import CsvWriter, atomic_bytes

FORMAT_VERSION = 1
BOUND_DIGITS = DIGITS + 5
_RESULT = ("value", "lower", "upper")
STORED_COLUMNS = (*COLUMNS, *_RESULT)
_LEAST_VALUE = Fraction(1, 10**4000)

_CONVENTIONS = {
    "text": "ASCII, comma-separated, one header line, LF line ends, no quoting; an empty cell is absent",
    "inputs": "every input is a double, written out exactly; lists are separated by spaces",
    "x": "a point for cdf, sf, pdf, their logarithms and pvalue; a probability for ppf, isf, critical and "
    "power; the order of a raw moment",
    "value": f"the true value, correctly rounded to {DIGITS} significant digits; it may underflow a double",
    "lower, upper": f"proved bounds on the true value: its rounding to {BOUND_DIGITS} digits, less and plus "
    "one unit in that place, with 1 as a probability's greatest bound; both are 0 if the value is",
    "roots": "those of S1 (S1 + S2)^-1, on (0, 1); root:1 is the smallest nonzero one; "
    "ratio = true puts a root l on the scale l/(1-l)",
    "omega": "eigenvalues of M M' Sigma1^-1, with no factor 1/2; padded with zeros",
    "rho2": "squared canonical correlations; padded with zeros",
    "cov_ratios": "the p eigenvalues of Sigma1 Sigma2^-1; with a shift, averaged over a uniform rotation",
    "nc": "the noncentrality of scipy and R: the Poisson weights have mean nc/2",
    "wishart": "an eigenvalue of S1 alone; wishart:1 is the smallest nonzero one; cov_ratios are the "
    "eigenvalues of Sigma1",
    "tw": "Tracy-Widom's law; tw.csv has the further column beta; with beta = 4 the mean is -2.30688",
    "qform": "the sum of weights times chi-squares; qform.csv has the further columns weights and df; "
    "df and nc are lists that pair with the weights, and are all 1 and all 0 if absent",
    "mauchly": "W = det S / (tr S / p)^p, where S has df_e degrees of freedom",
    "independence": "W = det S over the product of its diagonal blocks' determinants; independence.csv has "
    "the further column sets, their orders",
    "boxm": "Box's M with no correction factor; boxm.csv has the further column sizes, those of the groups",
    "groups": "groups.csv holds studies whose groups each have their own covariance, in the further columns "
    "means, cov, sizes, contrast and transform; a matrix has ; between its rows, and cov has | between its "
    "groups; with large_sample = true the value is the large-sample limit, not the true rate",
    "tails": "pvalue, critical and power use the upper tail, but the lower for wilks, mauchly and "
    "independence",
}


def stored_cells(row: Mapping[str, str]) -> dict[str, str] | None:
    """The value and the bounds of a case as they are stored, or None if it is left out."""
    truth = parse_case(row).evaluate(BOUND_DIGITS)
    if 0 < abs(truth.upper) < _LEAST_VALUE:
        return None
    text = truth.to_json()["value"]
    # On an undecided tie the text has one more digit, and either neighbour is within a unit of the truth.
    whole, exponent = round_decimal(rational(text, "value"), BOUND_DIGITS)
    spare = 10 ** (BOUND_DIGITS - DIGITS)
    if whole % spare == spare // 2:
        return None
    unit = fmpq(10) ** exponent if whole else fmpq(0)
    upper = min((whole + 1) * unit, fmpq(1)) if row["quantity"] in PROBABILITIES else (whole + 1) * unit
    return {
        "value": decimal_string(whole * unit, DIGITS),
        "lower": decimal_string((whole - 1) * unit, BOUND_DIGITS, "down"),
        "upper": decimal_string(upper, BOUND_DIGITS, "up"),
    }


def _file_of(row: StoredRow) -> str:
    return GROUPS if row.get("cov") else row["statistic"].partition(":")[0]


def _file(name: str, rows: Sequence[StoredRow]) -> bytes:
    text = io.StringIO()
    columns = (*STORED_COLUMNS, *(DESIGN_COLUMNS if name == GROUPS else own_columns(name)))
    writer = CsvWriter(text)
    writer.writerow(columns)
    for row in sorted(rows, key=lambda row: (QUANTITIES.index(row["quantity"]), int(row.get("p", 1)))):
        writer.writerow(map(row.get, columns))
    return text.getvalue().encode("ascii")


def files_of(rows: Sequence[StoredRow]) -> dict[str, bytes]:
    """The files that hold finished rows, by name, with the manifest last."""
    files = {f"{name}.csv": _file(name, [row for row in rows if _file_of(row) == name]) for name in FILES}
    manifest = {
        "format_version": FORMAT_VERSION,
        "digits": DIGITS,
        "rebuild": "python -m exactref.reference.build",
        "columns": STORED_COLUMNS,
        "conventions": _CONVENTIONS,
        "rows": len(rows),
        "files": {
            name: {"rows": data.count(b"\n") - 1, "sha256": hashlib.sha256(data).hexdigest()}
            for name, data in files.items()
        },
    }
    return files | {"manifest.json": f"{json.dumps(manifest, indent=2)}\n".encode("ascii")}


def _kept(folder: Path) -> dict[str, StoredRow]:
    """The results that the files in `folder` hold, by their case's label."""
    present = (name for name in FILES if (folder / f"{name}.csv").exists())
    return {label(row): {n: row[n] for n in _RESULT} for name in present for row in stored_rows(name, folder)}


def build(
    folder: Path,
    cases: Sequence[StoredRow],
    report: Callable[[int], None] = lambda done: None,
    *,
    keep: bool = False,
) -> None:
    """Certify `cases` on all cores and write their files. If any fails, nothing is written.

    With `keep`, a case that the folder already holds is not computed again.
    """
    folder.mkdir(parents=True, exist_ok=True)
    kept = _kept(folder) if keep else {}
    found = {i: kept[label(row)] for i, row in enumerate(cases) if label(row) in kept}
    missing = [(i, row) for i, row in enumerate(cases) if i not in found]
    with closing(run_rows(stored_cells, missing)) as attempts:
        for i, attempt in attempts:
            if attempt.error is not None:
                raise BudgetError(f"{label(cases[i])}: {attempt.error}")
            found[i] = attempt.result
            report(len(found))
    finished = [row | cells for i, row in enumerate(cases) if (cells := found[i])]
    for name, data in files_of(finished).items():
        with atomic_bytes(folder / name) as stream:
            stream.write(data)


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m exactref.reference.build", description="Rebuild the reference values."
    )
    parser.add_argument("folder", nargs="?", type=Path, default=reference_directory())
    parser.add_argument("--keep", action="store_true", help="compute only the cases that the folder lacks")
    options, cases = parser.parse_args(), grid()

    def report(done: int) -> None:
        if done % 250 == 0 or done == len(cases):
            print(f"{done:,} of {len(cases):,} cases", file=sys.stderr)

    try:
        build(options.folder, cases, report, keep=options.keep)
    except (BudgetError, DomainError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
