"""The spellings by which a statistic may be named."""

from __future__ import annotations

import re
from functools import lru_cache

_ALIASES = {
    "hotellinglawley": "hotelling",
    "lawleyhotelling": "hotelling",
    "noncentralf": "ncf",
    "noncentralbeta": "ncbeta",
    "wishartroot": "wishart",
    "tracywidom": "tw",
    "quadraticform": "qform",
    "univariatef": "univariate",
}


@lru_cache(maxsize=256)
def canonical_statistic(name: str) -> str:
    """The short name of a statistic, from a table's title or a class's name, in any letter case.

    "Hotelling-Lawley" gives "hotelling", and "Root: 2" gives "root:2". An unknown name stays unknown.
    """
    family, colon, index = (part.strip() for part in name.lower().partition(":"))
    letters = re.sub(r"[-_ \N{EN DASH}]", "", family)
    return _ALIASES.get(letters, family) + colon + index
