"""The two ways a request is refused."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exactref.certified.value import Certified


class DomainError(ValueError):
    """An argument is not allowed. The message names it, its value and what is allowed."""


class BudgetError(ArithmeticError):
    """A limit ran out. `best` is the narrowest enclosure reached, or None."""

    def __init__(self, message: str, best: Certified | None = None) -> None:
        super().__init__(message)
        self.best = best
