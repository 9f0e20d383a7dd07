"""Deletions of the bounds in: planning."""

DELETIONS = [
    (
        "distributions/planning/bounds.py",
        "tests/distributions/planning/test_bounds.py",
        [
            ("trace(small) - trace(large) + ", ""),
            ("(last - first) * arb(determinant).log()", "arb(0)"),
            ("large._critical_span", "small._critical_span"),
            ("max(law.cov_ratios)", "min(law.cov_ratios)"),
            ("law.df_e + more", "law.df_e"),
            (" - (0 if is_blind(law) else rank(law))", ""),
            (" * ((1 - e) / (1 + e)) ** 4", " * arb(1)"),
            ("alpha + eta, Effort", "alpha, Effort"),
            ("point) + eta", "point)"),
        ],
    ),
    (
        "distributions/quantile.py",
        "tests/distributions/planning/test_interval.py",
        [("arb(self.low).union(arb(self.high))", "arb(self.low)")],
    ),
    (
        "distributions/quantile.py",
        "tests/distributions/planning/test_sample_and_effect.py",
        [("arb(self.low).union(arb(self.high))", "arb(self.high)")],
    ),
]
