"""Deletes each proved remainder in a copy of the project, and checks that a test then fails.

    python -m tests.mutations [WORD]

WORD keeps only the deletions in files whose path holds it. The exit status is 1 if one goes unnoticed.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
LAWS = "tests/test_remainders.py"
POISSON = "tests/test_noncentral_bounds.py"
PFQ = "tests/test_hypergeometric_series.py"
CLASSICAL = "tests/test_classical.py"

# The file, the test file that must notice, and pairs of (text, its replacement).
DELETIONS = [
    ("certified/beta.py", LAWS, [("plus_minus(2 * term)", "0")]),
    ("components/events.py", LAWS, [("1 + plus_minus(outside)", "arb(1)")]),
    (
        "components/far_tails.py",
        LAWS,
        [
            ("return total.exp() * power(1 - delta", "return 0 * power(1 - delta"),
            ("plus_minus(stray)\n\n", "0\n\n"),
            (
                "tau, terms)\n    return lead * (total + plus_minus(rest)) + plus_minus(stray)",
                "tau, terms)\n    return lead * (total + plus_minus(rest))",
            ),
            ("return near + far *", "return near + 0 *"),
            ("near *= log_wilks_moment(others, -tilt).exp()", "near *= int(terms == 0)"),
        ],
    ),
    (
        "components/hotelling_infinity.py",
        LAWS,
        [
            ("rest = plus_minus(norm(term))", "rest = arb(0)"),
            ("tail * undo_tail", "tail"),
            ("slope + rest * (2 - e)", "slope"),
            ("* undo_slope for", "for"),
        ],
    ),
    ("components/pfaffian.py", LAWS, [("plus_minus(2 * eta * eta)", "0")]),
    (
        "components/pillai.py",
        LAWS,
        [
            ("q ** (terms + 1) / (1 - q)", "arb(0)"),
            ("return widened(total, rest)", "return total"),
            ("error * gain)", "arb(0))"),
            ("return (1 + 2 * arb(sum(flows, fmpq(0))).sqrt() * spread) / min(law)", "return arb(1)"),
        ],
    ),
    (
        "components/root_moments.py",
        LAWS,
        [
            (".exp() * (1 << j)", ".exp() / 2**40"),
            ("value.union(arb(1))", "value"),
            ("rule.sweep_up() + rule.sweep_down()", "0 * rule.sweep_up() + rule.sweep_down()"),
            ("rule.sweep_up() + rule.sweep_down()", "rule.sweep_up() + 0 * rule.sweep_down()"),
            ("plus_minus(_relative_error(", "0 * (_relative_error("),
            ("plus_minus(rule.blur *", "plus_minus(0 * rule.blur *"),
            ("Envelope(null * (log_rising", "Envelope(0 * (log_rising"),
        ],
    ),
    ("components/segment.py", LAWS, [("plus_minus(term * reach)", "0"), ("plus_minus(term))", "0)")]),
    ("components/stretched.py", LAWS, [("plus_minus(multiplier.error)", "0")]),
    (
        "components/trace_system.py",
        LAWS,
        [("return widened(total, rest)", "return total"), ("in widened(total, rest)", "in total")],
    ),
    (
        "components/wilks_contour.py",
        LAWS,
        [("aliasing = 1 /", "aliasing = 0 /"), ("cut = power(", "cut = 0 * power(")],
    ),
    (
        "components/wilks_null.py",
        LAWS,
        [
            ("total + plus_minus(rest) for", "total for"),
            ("(unseen * tails[-1]).union(arb(0))", "0"),
            ("plus_minus(rest / step**j)", "0"),
        ],
    ),
    (
        "components/markov.py",
        LAWS,
        [
            ("(total - h * arb(floor).log()).exp()", "arb(0)"),
            ("Envelope(null, shape", "Envelope(0 * null, shape"),
        ],
    ),
    ("components/envelope.py", LAWS, [("shape.b, parts, ceiling)", "fmpq(0), parts, ceiling)")]),
    ("components/moments.py", LAWS, [(".exp(), size, order)", ".exp(), size, fmpq(0))")]),
    (
        "mixture/bounds.py",
        LAWS,
        [
            ("bound = generating_bound(model, t) /", "bound = 0 * generating_bound(model, t) /"),
            ("bound *= (arb.bin_uiui(degree + q, q - 1) * total).sqrt()", "bound *= 0"),
            ("bound = envelope.size(touch) /", "bound = 0 * envelope.size(touch) /"),
        ],
    ),
    (
        "mixture/summation.py",
        LAWS,
        [("so_far + rest,", "so_far,"), ("return plus_minus(bound)", "return abs(bound).union(arb(0))")],
    ),
    (
        "mixture/tails.py",
        LAWS,
        [
            ("x.union(y)", "x"),
            ("likelihood.size(cut.degree + 1)", "arb(0)"),
            ("x + x * low", "x"),
            ("min(x * high, low, key=arb.rad)", "0"),
            ("start = beta * size /", "start = 0 * size /"),
            ("cut.unseen - cut.signed_range(cut.beyond * beta)", "cut.unseen"),
            ("cut.beyond * (beta if", "0 * (beta if"),
            ("cut.beyond * (self.shape.s * self.shape.b)", "arb(0)"),
        ],
    ),
    (
        "mixture/moments.py",
        LAWS,
        [
            ("bound = cut.beyond * arb(top)", "bound = 0 * arb(top)"),
            ("cut.beyond * smaller(arb(1), first)", "arb(0)"),
            ("Envelope(first, base, -self.order, parts)", "Envelope(0 * first, base, -self.order, parts)"),
        ],
    ),
    (
        "mixture/poisson.py",
        POISSON,
        [
            ("rest = last_weight * closing[1]", "rest = 0 * closing[1]"),
            ("rest += first_weight *", "rest += 0 *"),
            ("total + rest.union(arb(0))", "total"),
            ("1 - bound.union(arb(0))", "arb(1)"),
            (
                "bound = following * values[k + 1] * (1 + _geometric(ratio))",
                "bound = following * values[k + 1]",
            ),
        ],
    ),
    (
        "mixture/poisson_families.py",
        POISSON,
        [
            ("plus_minus(near.rad() * kernel / (x * rest))", "0"),
            ("if self.b >= 1 else arb(self.at.x)", ""),
            ("(self.a + k) / (self.a + self.b)", "fmpq(1)"),
        ],
    ),
    (
        "designs/edgeworth_sums.py",
        "tests/test_edgeworth.py",
        [("old.error_bound + abs(c) * new.error_bound", "old.error_bound")],
    ),
    ("algebra/hypergeometric.py", PFQ, [("total + plus_minus(rest)", "total")]),
    (
        "algebra/remainder.py",
        PFQ,
        [("+ kept(1) * others", ""), ("_tails(terms, term / gap)", "_tails(terms, arb(0))")],
    ),
    (
        "classical/meijer.py",
        CLASSICAL,
        [
            (" + _beta_density(w, first, total + count).union(arb(0))", ""),
            ("bound = cut.beyond * self.shape.b", "bound = arb(0) * self.shape.b"),
        ],
    ),
    ("classical/joint.py", CLASSICAL, [("cut.signed_range(cut.under(envelope))", "arb(0)")]),
    ("classical/two_root_sums.py", CLASSICAL, [("cut.signed_range(cut.beyond)", "arb(0)")]),
    (
        "classical/exponential.py",
        CLASSICAL,
        [
            ("plus_minus(taylor_error(", "0 * (taylor_error("),
            ("bound = cut.beyond * largest_value", "bound = 0 * largest_value"),
            ("taylor, rest * start", "taylor, 0 * start"),
            ("signed_range(cut.beyond * largest_value", "signed_range(0 * largest_value"),
        ],
    ),
    (
        "distributions/quantile.py",
        LAWS,
        [("return search.ends[-1][1], search.ends[1][1]", "return search.ends[1][1], search.ends[1][1]")],
    ),
    (
        "distributions/planning.py",
        "tests/test_planning.py",
        [(" * common_factor(last._model) / common_factor(first._model)", "")],
    ),
]


def noticed(copy, name, tests, old, new):
    path = copy / "exactref" / name
    source = path.read_text()
    assert source.count(old) == 1, f"{name} must hold {old!r} once"
    path.write_text(source.replace(old, new))
    command = [sys.executable, "-B", "-m", "pytest", "-x", "-q", "--tb=no", "-p", "no:cacheprovider", tests]
    try:
        done = subprocess.run(
            command, cwd=copy, capture_output=True, text=True, env=os.environ | {"COLUMNS": "300"}
        )
    finally:
        path.write_text(source)
    failures = (line for line in done.stdout.splitlines() if line.startswith("FAILED"))
    return next((line[:150] for line in failures if "assert" in line.lower()), None)


def main(word=""):
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "project"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        for name, tests, pairs in DELETIONS:
            for old, new in pairs if word in name else ():
                failure = noticed(copy, name, tests, old, new)
                missed += failure is None
                print(f"{name}: {old}\n    {failure or 'NOT NOTICED'}", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
