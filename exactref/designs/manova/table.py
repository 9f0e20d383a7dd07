"""The whole table of a model, as a mapping and as it is printed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType

from exactref.certified.driver import checked_digits
from exactref.certified.numbers import shown
from exactref.designs.linear_model.study import Study
from exactref.designs.manova.result import ManovaResult, further_sheets
from exactref.designs.manova.sheet import TABLE_DIGITS, TITLES, Displayed, Sheet, chosen_criteria


class ManovaTable(Displayed, Mapping[str, ManovaResult]):
    """The tests of a model, by name: `table["a:b"]` is a `ManovaResult`, and `terms` holds them all.

    `untested` gives, by name, the reason for each multivariate test that does not exist. `dropped` has
    the lines or rows left out for missing values, and `notes` whatever else a user should hear of.
    Printing it gives `summary()`.
    """

    untested: Mapping[str, str] = MappingProxyType({})
    _additions: tuple[str, ...] = ()
    """Those of "univariate" and "estimates" that were asked for."""

    def __init__(
        self,
        terms: dict[str, ManovaResult],
        untested: dict[str, str],
        heading: Sequence[str],
        study: Study,
        cautions: Sequence[str],
    ) -> None:
        self.terms, self.untested = terms, untested
        self.dropped, self.notes = study.dropped, (*study.notes, *cautions)
        self._heading, self._size = tuple(heading), study.size

    def __getitem__(self, name: str) -> ManovaResult:
        if name not in self.terms and name in self.untested:
            raise KeyError(f"{name} has no test: {self.untested[name]}")
        if name not in self.terms:
            raise KeyError(f"the table has no {shown(name)}; it has {', '.join(self.terms)}")
        return self.terms[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.terms)

    def __len__(self) -> int:
        return len(self.terms)

    def __repr__(self) -> str:
        return f"<ManovaTable: {', '.join(self.terms)}>"

    def _sheet(self, statistic: str = "pillai", digits: int = TABLE_DIGITS) -> Sheet:
        names, refusals, rows = chosen_criteria(statistic), list[str](), []
        first, *others = self.terms.values()
        varies, several = any(test.p != first.p for test in others), len(names) > 1
        for term, test in self.terms.items():
            for name in names if term not in self.untested else ():
                cells = getattr(test, name)._cells(digits, refusals, f"{term}, {TITLES[name]}")
                rows.append(
                    [term, str(test.df_h), *[str(test.p)] * varies, *[TITLES[name]] * several, *cells]
                )
        header = ["term", "df", *["responses"] * varies]
        header += ["test", "statistic"] if several else [TITLES[names[0]]]
        count = "" if varies else f"{first.p} response{'s' * (first.p != 1)}, "
        heading = [*self._heading, f"N = {self._size}, {count}{first.df_e} error df"]
        further = further_sheets(self, digits, refusals)
        return Sheet(heading, [*header, "exact p", "R's approximate p"], rows, self.notes, refusals, further)

    def summary(self, statistic: str = "pillai", digits: int = TABLE_DIGITS) -> str:
        """The table as text, for "pillai", "wilks", "hotelling", "roy" or "all"."""
        return self._sheet(statistic, checked_digits(digits)).text()
