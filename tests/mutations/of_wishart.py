"""Deletions of the bounds in: a Wishart eigenvalue's law."""

TESTS = "tests/components/test_laguerre_remainders.py"

DELETIONS = [
    ("special/gamma.py", TESTS, [("plus_minus(term / gap)", "0")]),
    (
        "direct/wishart/largest.py",
        TESTS,
        [
            ("tail_weight * later)", "arb(0))"),
            ("following = arb(law.rate)", "pass"),
            ("tail_weight.abs_upper() * top", "0"),
            ("** order * tail", "** order * tail * 0"),
        ],
    ),
    (
        "components/moments/eigenvalue.py",
        TESTS,
        [
            ("(up + down)", "up"),
            ("(up + down)", "down"),
        ],
    ),
    (
        "mixture/laguerre.py",
        TESTS,
        [
            ("- size * arb(v).log()).exp()", "- size * arb(v).log()).exp() * 0"),
            ("reduce(arb.union, values)", "values[0]"),
            ("smaller(arb(1), null)", "arb(0)"),
            ("(size - shape.s * y)).exp()", "(size - shape.s * y)).exp() * 0"),
            ("null * (k * arb(y).log() - boxes).exp()", "arb(0)"),
            ("- power * arb(u).log()).exp()", "- power * arb(u).log()).exp() * 0"),
            ("power + (self.side is Side.DENSITY)", "power"),
            ("return cut.signed_range(cut.tail_size * low)", "return arb(0)"),
            ("cut.tail_sum - cut.signed_range(cut.tail_size * low)", "cut.tail_sum"),
            ("cut.under(Envelope(low * size / x, size, fmpq(1)))", "arb(0)"),
            ("cut.under(envelope)", "arb(0)"),
            ("cut.under(Envelope(start, size, fmpq(self.order)))", "arb(0)"),
        ],
    ),
    (
        "distributions/wishart.py",
        TESTS,
        [
            ("bound.union(arb(0))", "arb(0)"),
            (" + plus_minus(move)", ""),
            (".union(arb(self._value(quantity, (high,), effort).value))", ""),
        ],
    ),
]
