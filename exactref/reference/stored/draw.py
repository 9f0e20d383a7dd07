"""Seeded choices of cases, as rows of the case format. Every number is exact in binary."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from exactref.reference.cases.laws import build_law
from exactref.reference.stored.points import moment_orders, point

T = TypeVar("T")
StoredRow = dict[str, str]

_BULK = (-3, -2, -1, -0.5, 0, 0.5, 1, 2, 3)
_TAILS = (-40, -20, -10, -6, 6, 10, 20, 40)
_LEVELS = (1 / 2, 1 / 4, 7 / 8, 1 / 16, 3 / 64, 1 / 128, 1 / 1024)
_SMALL_LEVELS = tuple(math.ldexp(1, -k) for k in (20, 50, 100))


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "true"
    if isinstance(value, list):
        return " ".join(map(_text, value))
    return str(Decimal(value)).lower()


def case_row(quantity: str, statistic: str, x: float, given: dict[str, Any]) -> StoredRow:
    """A request as a row of the case format, with every number written out exactly."""
    cells = {name: _text(value) for name, value in ({"x": x} | given).items()}
    return {"quantity": quantity, "statistic": statistic} | cells


class Draw:
    """Seeded choices. Only `random()` is promised to stay the same in every version of Python."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed).random

    def __call__(self, options: Sequence[T]) -> T:
        return options[int(self._random() * len(options))]

    def statistic(self, name: str, given: dict[str, Any]) -> tuple[str, dict[str, Any]]:
        """The statistic's full name and the law's parameters, with a root's index and scale chosen."""
        roots = min(given["p"], math.ceil(given["df_h"]))
        scale = {"ratio": True} if name in ("roy", "root") and self(range(4)) == 0 else {}
        return f"root:{self(range(1, max(roots, 2)))}" if name == "root" else name, given | scale

    def rows(self, quantity: str, statistic: str, given: dict[str, Any], *, far: bool) -> Iterator[StoredRow]:
        """One row, unless it is for a moment and the law has none. `far` allows the far tails."""
        law = build_law(statistic, given)
        if quantity == "moment":
            real = (-1, -0.25, 0.5, 2.5) if statistic in ("wilks", "mauchly", "independence") else ()
            choices = moment_orders(law, (1, 2, 3, 4, *real, *([10] if far else [])))
        elif quantity in ("ppf", "isf", "critical", "power"):
            choices = [*_LEVELS, *(_SMALL_LEVELS if far else ())]
        else:
            choices = [point(law, self(_BULK + _TAILS if far else _BULK))]
        if choices:
            yield case_row(quantity, statistic, self(choices), given)
