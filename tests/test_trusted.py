"""The theory's list of trusted modules is complete."""

from tests.trusted import PACKAGE, is_planner, size, subjects

LAYERS = ("certified", "special", "algebra", "inversion", "components", "direct", "mixture", "distributions")
NO_BOUND = {
    "certified": (
        "address_space",
        "arrays",
        "budget",
        "entries",
        "errors",
        "names",
        "route_forcing",
        "routes",
    ),
    "algebra": ("linear_hypothesis",),
    "distributions": ("design", "design_input", "planning", "approximations"),
}


def test_every_module_that_computes_a_law_is_listed_once():
    listed = [path for paths in subjects().values() for path in paths if path.name != "__init__.py"]
    expected = [
        path
        for layer in LAYERS
        for path in (PACKAGE / layer).rglob("*.py")
        if path.name != "__init__.py" and not is_planner(path)
        if path.relative_to(PACKAGE / layer).parts[0].removesuffix(".py") not in NO_BOUND.get(layer, ())
    ]
    assert sorted(listed) == sorted(expected)


def test_code_leaves_out_imports_comments_and_docstrings(tmp_path):
    (path := tmp_path / "module.py").write_text('"""One\ntwo."""\n\nimport os\n\n# Why.\nx = (\n    1\n)\n')
    assert size(path) == (9, 3)
