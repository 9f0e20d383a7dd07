"""Reading names and marks from a line that a user typed. Nothing in it is evaluated as code."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown

MAX_DEPTH = 30


class Scanner:
    """A place in `text`, which is made of names and of the characters in `marks`.

    A name may hold spaces. It may hold marks too, if it is one of `names` or stands in backticks.
    `what` says what the text is, for messages.
    """

    def __init__(self, text: str, marks: str, names: Sequence[str], what: str) -> None:
        self._text, self._marks, self._what = text.strip(), marks, what
        self._names, self._mark = set(names), re.compile(f"[{re.escape(marks)}`]")
        self._marked = sorted(filter(self._mark.search, self._names), key=len, reverse=True)
        self._at = self._depth = 0

    def error(self, cause: str) -> DomainError:
        """The refusal of the text."""
        return DomainError(f"in {self._what} {shown(self._text)}: {cause}")

    def expected(self, wanted: str) -> DomainError:
        """The refusal of what comes next."""
        rest = self._text[self._at :]
        return self.error(f"expected {wanted} " + (f"at {shown(rest)}" if rest else "at the end"))

    def _move(self, to: int) -> None:
        while self._text[to : to + 1].isspace():
            to += 1
        self._at = to

    def take(self, marks: str) -> str:
        """The next character if it is one of `marks`, and otherwise nothing."""
        mark = self._text[self._at : self._at + 1]
        if not mark or mark not in marks:
            return ""
        self._move(self._at + 1)
        return mark

    def take_prefix(self, marks: str) -> str:
        """The next character if it is one of `marks`, and does not start a known name."""
        return "" if self._marked_name() else self.take(marks)

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """What `pattern` finds here, unless that is the start of a name with marks."""
        found = None if self._marked_name() else pattern.match(self._text, self._at)
        if found:
            self._move(found.end())
        return found

    def _marked_name(self) -> str:
        for name in self._marked:
            if not self._text.startswith(name, self._at):
                continue
            if self._text[self._at + len(name) :].lstrip()[:1] not in self._marks:
                continue
            pieces = {piece.strip() for piece in self._mark.split(name)} - {""}
            if pieces and pieces <= self._names:
                raise self.error(
                    f"{shown(name)} is a name, and so are its parts; write `{name}` in backticks for the "
                    "whole, or put each part in backticks"
                )
            return name
        return ""

    def name(self, wanted: str) -> tuple[str, bool]:
        """The next name, and whether it was in backticks."""
        start = self._at
        if name := self._marked_name():
            self._move(start + len(name))
            return name, False
        if self._text.startswith("`", start):
            if (end := self._text.find("`", start + 1)) < 0:
                raise self.error("a backtick is not closed")
            self._move(end + 1)
            return self._text[start + 1 : end], True
        mark = self._mark.search(self._text, start)
        end = mark.start() if mark else len(self._text)
        if end == start:
            raise self.expected(wanted)
        self._move(end)
        return self._text[start:end].strip(), False

    @contextmanager
    def bracket(self) -> Iterator[None]:
        """The inside of a bracket that has just been opened."""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self.error(f"brackets may be nested at most {MAX_DEPTH} deep")
        yield
        if not self.take(")"):
            raise self.expected("a closing bracket")
        self._depth -= 1

    def finish(self, wanted: str) -> None:
        """Refuse whatever is left."""
        if self._at < len(self._text):
            raise self.expected(wanted)
