"""Runs the examples in the README and the manual, and follows their links.

A page's blocks run in order in one empty directory. `pycon` blocks are doctests, `console` blocks hold
commands after `$ ` with their output, and a block with title="name" is first written to that file. A `python`
block is a script, or a file of tests. Of an `sh` block, which installs or takes long, only the exactref
commands run.
"""

import doctest
import importlib.util
import math
import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest

import exactref as xr
from tests.command_line import SCRIPT

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), ROOT / "reference_values" / "README.md"]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_console(text):
    environment = os.environ | {
        "PATH": f"{Path(SCRIPT).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONUTF8": "1",
    }
    for step in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        done = subprocess.run(command, shell=True, capture_output=True, encoding="utf-8", env=environment)
        outputs = (done.stdout, done.stdout + done.stderr, done.stderr + done.stdout)
        matched = any(doctest.OutputChecker().check_output(expected, output, FLAGS) for output in outputs)
        assert matched, f"$ {command}\n{outputs[1]}"
        assert done.returncode in (0, 1) or "error:" in expected, f"$ {command}\n{outputs[1]}"


def run_python(text):
    """A file of tests judges another library, so a test may fail, but only by exactref's verdict."""
    Path("test_example.py").write_text(text, encoding="utf-8")
    runner = ["-m", "pytest", "--tb=no", "--junitxml=report.xml"] if "\ndef test_" in text else []
    done = subprocess.run([sys.executable, *runner, "test_example.py"], capture_output=True, encoding="utf-8")
    assert done.returncode in ((0, 1) if runner else (0,)), done.stdout + done.stderr
    if runner:
        cases = list(ElementTree.parse("report.xml").iter("testcase"))
        faults = [fault.get("message") for case in cases for fault in case]
        assert len(faults) < len(cases) / 2
        assert [message for message in faults if " does not match " not in message] == []


def run_shell(text):
    """The extras and the modules that it names must exist. A command that needs a cluster is left out."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for extras in re.findall(r"\.\[([\w,]+)\]", text):
        assert set(extras.split(",")) <= set(project["optional-dependencies"])
    for module in re.findall(r"python3? -m ([\w.]+)", text):
        assert importlib.util.find_spec(module), f"there is no module {module}"
    for arguments in re.findall(r"(?:^|&& )(?:\.venv/bin/)?exactref ([^&#\n]*)", text, flags=re.MULTILINE):
        if "--scheduler" not in arguments:
            done = subprocess.run([SCRIPT, *shlex.split(arguments)], capture_output=True, encoding="utf-8")
            assert done.returncode == 0, f"exactref {arguments}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_examples_give_what_they_show(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif kind == "console":
            run_console(text)
        elif kind == "python":
            run_python(text)
        elif kind == "sh":
            run_shell(text)
        elif kind == "pycon":
            example, report = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0), []
            result = doctest.DocTestRunner(optionflags=FLAGS).run(
                example, out=report.append, clear_globs=False
            )
            assert not result.failed, "".join(report)
            names = example.globs


def anchors(page):
    headings = re.findall(r"^#+ (.+)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    names = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    return {f"{name}-{names[:i].count(name)}".removesuffix("-0") for i, name in enumerate(names)}


def test_every_link_leads_somewhere():
    for page in PAGES:
        prose = re.sub(r"`[^`\n]*`|\$\$[^$]*\$\$", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name} links to {name}"
            assert not anchor or anchor in anchors(target), f"{page.name} links to {name}#{anchor}"


def test_the_readme_leads_to_every_page():
    def linked(page):
        names = re.findall(r"\]\((?!https?:)([^)#\s]+\.md)", page.read_text(encoding="utf-8"))
        return {(page.parent / name).resolve() for name in names}

    direct = linked(PAGES[0])
    reached = direct.union(*(linked(page) for page in direct if page.name == "README.md"))
    assert [page.name for page in ROOT.glob("docs/**/*.md") if page.resolve() not in reached] == []


def test_the_source_cites_pages_and_headings_that_exist():
    cited = {
        (module.name, *place)
        for module in ROOT.glob("exactref/**/*.py")
        for place in re.findall(r"(docs/[\w/-]+\.md)#?([\w-]*)", module.read_text(encoding="utf-8"))
    }
    assert cited
    for module, name, anchor in cited:
        assert (ROOT / name).exists(), f"{module} cites {name}"
        assert not anchor or anchor in anchors(ROOT / name), f"{module} cites {name}#{anchor}"


def test_the_theory_names_modules_that_exist():
    paths = [path.as_posix() for path in ROOT.glob("exactref/**/*.py")]
    for page in ROOT.glob("docs/theory/*.md"):
        for name in re.findall(r"`((?!tests/)[\w/]+(?:\.py|/))`", page.read_text(encoding="utf-8")):
            assert name == "property_tests/" or any(f"/{name}" in path for path in paths), (page.name, name)


def test_the_readmes_comparison_with_r():
    table = xr.manova("iris", "Sepal.Length,Sepal.Width,Petal.Length,Petal.Width", model="Species")["Species"]
    pillai, hotelling = (kind(p=4, df_h=2, df_e=147) for kind in (xr.Pillai, xr.HotellingLawley))

    def excess(law, test, name):
        return float(law.approximation(name).pvalue(test.statistic) / test.pvalue)

    def size(law):
        return f"{law.pvalue(law.approximation('r').critical('0.05', 12)):.3f}"

    orders = [round(-math.log10(excess(hotelling, table.hotelling, name))) for name in ("r", "mckeon")]
    prose = " ".join(PAGES[0].read_text(encoding="utf-8").split())
    assert f"{excess(pillai, table.pillai, 'r'):.0f} times too large" in prose
    assert f"{orders[0]} orders of magnitude too small" in prose
    assert f"which SAS prints, is {orders[1]}." in prose
    assert f"true sizes of {size(pillai)} and {size(hotelling)}" in prose
