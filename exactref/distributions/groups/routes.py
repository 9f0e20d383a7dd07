"""Which exact routes serve a study whose groups each have their own covariance. See docs/theory/groups.md."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, partial

from flint import arb, ctx, fmpq

from exactref.algebra.spectrum import Spectrum
from exactref.certified.driver import Effort, Enclosure
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.numbers import to_fmpq
from exactref.certified.routes import Route, choose, only
from exactref.direct.two_groups.study import TwoGroups
from exactref.distributions.definition import density_at_end, times
from exactref.distributions.groups.forms import TraceRatio, ratio_moment
from exactref.distributions.groups.proportional import ProportionalSeries
from exactref.distributions.groups.study import GroupStudy
from exactref.distributions.groups.two_groups import TwoGroupSeries
from exactref.distributions.law import Span
from exactref.distributions.root_law import Criterion
from exactref.inversion.reduction import afford_eigenvalues
from exactref.mixture.proportional.model import ProportionalModel

_LIMIT_ADVICE = "For any design, --large-sample (large_sample=True) gives the limit of the size and the power"
_EXACT_DESIGNS = (
    "The exact designs are: one response, or the univariate test, with any covariances and means; the "
    "size of the test of two groups, with any covariances; and proportional covariances, with any means "
    "for up to two comparisons"
)
_FORM, _PROPORTIONAL, _TWO_GROUPS = "quadratic form", "proportional covariances", "two groups"
_ROUNDING = fmpq(1, 10**6)


class ExactRoutes:
    """The true law of the criterion whose normal-theory law is `null`.

    With p = 1 in `null`, the criterion is that function of tr(G H) / tr(G E), whatever the study's p.
    """

    def __init__(self, null: Criterion, study: GroupStudy) -> None:
        self.null, self.study = null, study

    @cached_property
    def _needs(self) -> dict[str, dict[str, bool]]:
        """The conditions of each route."""
        study, contrast, multiples = self.study, self.study.comparisons(), self.study.multiples()
        criterion, null = {"a multivariate criterion": self.null.p == study.p}, not study.has_effect()
        two = len(study.sizes) == 2 and contrast.nrows() == 1 and abs(contrast[0, 0]) == abs(contrast[0, 1])
        return {
            _FORM: {"one response or the univariate test": self.null.p == 1},
            _PROPORTIONAL: {
                **criterion,
                "proportional covariances": multiples is not None,
                "equal means, or at most two comparisons": null or contrast.nrows() <= 2,
            },
            _TWO_GROUPS: {
                **criterion,
                "the comparison of two groups": two,
                "equal means": null,
                "unequal covariances": multiples is None or set(multiples) != {1},
            },
        }

    @cached_property
    def _proportional(self) -> ProportionalSeries:
        """Group g has multiples[g] times the first group's Sigma, and the shift is Theta Sigma^-1 Theta'."""
        study, theta, multiples = self.study, self.study.differences(), self.study.multiples() or ()
        shift = theta * study.sigmas()[0].solve(theta.transpose()) * study.effect
        model = ProportionalModel.of_groups(study.p, multiples, study.sizes, study.comparisons(), shift)
        return ProportionalSeries(self.null, model)

    @cached_property
    def _two_groups(self) -> TwoGroupSeries:
        (first, second), (n_1, n_2) = self.study.sigmas(), self.study.sizes
        afford_eigenvalues(ratios := second.solve(first))
        return TwoGroupSeries(self.null, TwoGroups(Spectrum.of(ratios), (n_1, n_2)))

    def check(self) -> None:
        """Refuse a study that no route serves."""
        if self.null.p > 1:
            self.series()

    def series(self) -> ProportionalSeries | TwoGroupSeries:
        """The series over partitions that gives this law, or a refusal that says why there is none."""
        if all(self._needs[_PROPORTIONAL].values()):
            return self._proportional
        if all(self._needs[_TWO_GROUPS].values()):
            return self._two_groups
        if self.null.p == 1:
            raise DomainError("this law is a ratio of quadratic forms, and has no series to show")
        if self.study.multiples() is not None:
            cause = "its means differ in three or more comparisons"
        elif self.study.multiples(_ROUNDING) is not None:
            cause = (
                "its covariances are proportional only to within rounding: give them exactly, as text or "
                "fractions, since 3 * 0.1 in floating point is not three times 0.1"
            )
        else:
            cause = "its covariances are not proportional"
        raise DomainError(f"this design has no exact route, as {cause}. {_EXACT_DESIGNS}. {_LIMIT_ADVICE}")

    def value(self, quantity: str, span: Span, effort: Effort) -> Enclosure:
        """A "cdf" or "sf" across the span, a "pdf" in the closed support, or a "moment" that exists."""
        self.check()
        what, top = (
            {"pdf": "this density", "moment": "this moment"}.get(quantity, "this tail"),
            self.null._top,
        )
        inside = {"a point inside the support": quantity != "pdf" or span[0] not in (0, top)}

        def route(name: str, call: Callable[[], Enclosure], needs: dict[str, bool]) -> Route[Enclosure]:
            return Route(name, lambda _: call(), conditions=self._needs[name] | needs, inner=call)

        routes = [
            route(
                _FORM,
                partial(self._by_forms, quantity, span),
                {"the scale H/E": quantity != "moment" or top is None},
            ),
            route(_PROPORTIONAL, lambda: self._proportional.value(quantity, span, effort), inside),
            route(
                _TWO_GROUPS,
                lambda: self._two_groups.value(quantity, span, effort),
                inside | {"a tail or a density": quantity != "moment"},
            ),
        ]
        if not all(route.obstacle for route in routes):
            return choose(what, routes)
        if self.null.p == 1:
            raise DomainError(f"for this design, {what} is offered only on the scale of hotelling or ncf")
        return self.series().value(quantity, span, effort)  # A limit at an end, or a refusal with its cause.

    def tail(self, span: Span, upper: bool, effort: Effort) -> Enclosure:
        """The `value` of a tail. If that is over budget, the refusal points to the large-sample limit."""
        try:
            return self.value("sf" if upper else "cdf", span, effort)
        except BudgetError as error:
            error.args = (f"{error}. {_LIMIT_ADVICE}",)
            raise

    def _by_forms(self, quantity: str, span: Span) -> Enclosure:
        """`value` from the ratio tr(G H) / tr(G E), which is the root's l/(1-l)."""
        null, x = self.null, span[0]
        if quantity == "moment":
            order, bits = int(x.p), ctx.prec * math.log(2)
            height = min(1.4, math.sqrt(bits / order))
            step = 2 * math.pi * height / (bits - order * math.log(math.cos(height)))
            plan = (arb(each).fmpq() for each in (height, step))
            return only("trapezoid rule", lambda: Enclosure(ratio_moment(self.study, order, *plan)))
        ratio = TraceRatio.of(self.study)
        if quantity != "pdf":
            ends = [null._odds(end)[0] for end in span]
            t = ends[0] if len(ends) == 1 else arb(ends[0]).union(arb(ends[1]))
            return ratio.tail(t, (quantity == "sf") == null._rejects_above)
        if x not in (0, null._top):
            odds, slope = null._odds(x)
            return times(ratio.density(odds), slope)
        # At an end, the probability vanishes like a power whose exponent is half of one form's df.
        small = (x == 0) == null._rejects_above
        df, ratio = (null.df_h, ratio) if small else (null.df_e, TraceRatio(*ratio[::-1]))
        return density_at_end(x, to_fmpq(df) / 2, ratio.density_at_zero)
