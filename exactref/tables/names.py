"""Matching the name of a column or a level, however it was spelled."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown

_JOINERS = re.compile(r"[\s_.\-]+")


@lru_cache(maxsize=8192)
def name_key(name: str) -> str:
    """A name's normal form: "DF H", "df-h" and "df.h" all give "df_h"."""
    with suppress(UnicodeError):  # Under an ASCII locale, a typed name arrives as its UTF-8 bytes.
        name = name.encode("utf-8", "surrogateescape").decode()
    return _JOINERS.sub("_", unicodedata.normalize("NFKC", name).casefold().strip())


def distinct(header: Iterable[str]) -> list[str]:
    """The names, with its column's number after one that is blank or repeated."""
    found: dict[str, None] = {}
    for i, name in enumerate(header, 1):
        while not name or name in found:
            name = f"{name}#{i}"
        found[name] = None
    return list(found)


def listing(items: Sequence[str], most: int) -> str:
    """The first few items, for a message."""
    return ", ".join(items[:most]) + ", ..." * (len(items) > most)


def positions(names: Sequence[str], name: str) -> list[int]:
    """Where `name` stands among `names` exactly as it is spelled, or failing that in any spelling."""
    exact = [i for i, each in enumerate(names) if each == name]
    return exact or [i for i, each in enumerate(names) if name_key(each) == name_key(name)]


def find_name(header: Sequence[str], name: str, source: str) -> int | None:
    """The position of the one column called `name`, or None."""
    found = positions(header, name)
    if not found and header and name_key(header[0].removeprefix("#")) == name_key(name):
        return 0
    if len(found) > 1:
        raise DomainError(
            f"{source}: columns {found[0] + 1} and {found[1] + 1} are both called {shown(name)}; rename one"
        )
    return found[0] if found else None


def require_name(header: Sequence[str], name: str, source: str) -> int:
    """The position of the one column called `name`, which must be there."""
    if (found := find_name(header, name, source)) is None:
        listed = listing([shown(cell) for cell in header if cell], 30) or "unnamed"
        raise DomainError(f"{source}: there is no column {shown(name)}; the columns are {listed}")
    return found
