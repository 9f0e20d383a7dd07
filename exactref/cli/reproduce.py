"""`exactref reproduce`: the papers' tables against certified values."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

from exactref.certified.value import Certified
from exactref.cli.common import Digits, Jobs, Json
from exactref.cli.files import Out, Plot, study_files
from exactref.cli.options import Text, argument, option, switch
from exactref.cli.output import print_json, print_table, progress, say, working
from exactref.reference.papers.plots import draw_papers
from exactref.reference.papers.reproduce import VERDICTS, Entry, judged, printed_values
from exactref.reference.papers.tables import PAPERS
from exactref.tables import RowWriter

_RESULTS = ("printed", "value", "lower", "upper", "units", "verdict", "cut", "note")
_LEGEND = """\
agrees: within one unit of the last printed place. extrapolated: not so, but marked by the authors.
cut: agrees with the series cut at k = 6 instead. A fault may be the scan's, the printer's or the authors'."""


def _units(entry: Entry) -> str:
    return f"{round(entry.units, 1) + 0:.1f}"


def _counts(entries: Sequence[Entry]) -> dict[str, int]:
    found = Counter(entry.verdict for entry in entries)
    return {"values": len(entries)} | {verdict: found[verdict] for verdict in VERDICTS}


def _summary(entries: Sequence[Entry]) -> list[dict[str, Any]]:
    tables: dict[tuple[str, int], list[Entry]] = {}
    for entry in sorted(entries, key=lambda entry: (list(PAPERS).index(entry.paper), entry.table)):
        tables.setdefault((entry.paper, entry.table), []).append(entry)
    return [{"paper": paper, "table": table, **_counts(each)} for (paper, table), each in tables.items()]


def _write_csv(writer: RowWriter, entries: Sequence[Entry]) -> None:
    names = list(dict.fromkeys(name for entry in entries for name in entry.parameters))
    writer.writerow(["paper", "table", *names, *_RESULTS])
    for entry in entries:
        value, cut = entry.value.to_json(), None if entry.cut is None else entry.cut.to_json()["value"]
        case = [entry.paper, entry.table, *map(entry.parameters.get, names), entry.printed]
        found = [value["value"], value["lower"], value["upper"], _units(entry), entry.verdict, cut]
        writer.writerow([*case, *found, entry.note])


def _beside_printed(value: Certified | None, printed: str) -> Certified | None:
    """A value with two more digits than were printed."""
    digits = len(printed.replace(".", "").lstrip("-0")) + 2
    return None if value is None else replace(value, digits=min(value.digits, digits))


def _print_entries(title: str, entries: Sequence[Entry]) -> None:
    lines = [
        (
            entry.table,
            " ".join(f"{name}={','.join(text.split())}" for name, text in entry.parameters.items()),
            entry.printed,
            _beside_printed(entry.value, entry.printed),
            _beside_printed(entry.cut, entry.printed),
            _units(entry),
            entry.verdict,
        )
        for entry in entries
    ]
    header = ("table", "case", "printed", "certified", "cut at 6", "units", "verdict")
    print_table(header, lines, title=title, right=["table", "units"])
    say()


def _print_report(entries: Sequence[Entry], top: int | None) -> None:
    for paper, title in PAPERS.items():
        own = [entry for entry in entries if entry.paper == paper]
        off = sorted((entry for entry in own if entry.verdict != "agrees"), key=lambda e: -abs(e.units))
        if top is None and own:
            _print_entries(title, own)
        elif worst := off[:top]:
            _print_entries(f"{title}: the {len(worst):,} furthest of {len(off):,} that do not agree", worst)
    lines = [list(line.values()) for line in _summary(entries)]
    total = [["all", None, *_counts(entries).values()]] if len(lines) > 1 else []
    header = ("paper", "table", "values", *VERDICTS)
    print_table(header, lines + total, right=header[1:])
    say(_LEGEND)


def command(
    paper: Annotated[Text, argument("PAPER", f"{', '.join(PAPERS)}; by default all.")] = None,
    table: Annotated[int | None, option("N", "Only this table of PAPER.")] = None,
    top: Annotated[int, option("N", "How many disagreements to show for each paper.", min=0)] = 10,
    everything: Annotated[bool, switch("--all", "Show every value, in the tables' order.")] = False,
    out: Out = None,
    plot: Plot = None,
    digits: Digits = 12,
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """Recompute the papers' tables, and set each printed value beside the certified one.

    The plot shows every printed value's error, and certified curves through a few of them.

    \b
    exactref reproduce --out all.csv
    exactref reproduce pillai-dotson --table 8 --all
    exactref reproduce pillai-sudjana --plot powers.png
    """
    rows = printed_values(paper, table)
    with study_files(out, plot) as files:
        with progress("printed values", len(rows)) as advance:
            entries = judged(rows, digits, jobs, advance)
        if files.csv:
            _write_csv(files.csv, entries)
        if files.figure:
            with working("the curves"):
                draw_papers(files.figure, entries)
    if as_json:
        listed = [entry._asdict() | {"units": _units(entry)} for entry in entries]
        print_json({"total": _counts(entries), "tables": _summary(entries), "rows": listed})
    else:
        _print_report(entries, None if everything else top)
