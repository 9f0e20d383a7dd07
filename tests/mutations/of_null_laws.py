"""Deletions of the bounds in: null laws."""

DELETIONS = [
    ("special/beta.py", "tests/components/test_remainders.py", [("plus_minus(2 * term)", "0")]),
    (
        "special/power_integral.py",
        "tests/components/test_remainders.py",
        [
            ("plus_minus(term * factor)", "0"),
            ("plus_minus(term))", "0)"),
            ("plus_minus(rest)) * cut", "0) * cut"),
            ("outer.union(arb(0))", "0"),
            ("q.rad() * beta", "0 * beta"),
        ],
    ),
    ("components/routes.py", "tests/components/test_remainders.py", [("1 + plus_minus(outside)", "arb(1)")]),
    (
        "components/null/traces/hotelling.py",
        "tests/components/test_remainders.py",
        [("widened(vector, error * gain)", "vector"), ("* growth.exp()", "")],
    ),
    (
        "components/null/traces/infinity.py",
        "tests/components/test_remainders.py",
        [
            ("rest = plus_minus(norm(term))", "rest = arb(0)"),
            ("tail * undo_tail", "tail"),
            ("slope + rest * (2 - e)", "slope"),
            ("* undo_slope for", "for"),
            (" and 0 < d <= h", ""),
        ],
    ),
    (
        "components/null/traces/pillai.py",
        "tests/components/test_remainders.py",
        [
            ("q ** (terms + 1) / (1 - q)", "arb(0)"),
            ("return widened(total, rest)", "return total"),
            ("else error * gain)", "else arb(0))"),
            ("return (1 + 2 * arb(sum(fluxes, fmpq(0))).sqrt() * spread) / min(law)", "return arb(1)"),
        ],
    ),
    (
        "components/null/traces/taylor.py",
        "tests/components/test_remainders.py",
        [("return widened(total, rest)", "return total"), ("in widened(total, rest)", "in total")],
    ),
]
