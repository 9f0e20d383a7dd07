"""The paths under which release 0.1 pickled its objects, kept open."""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MODULES = {
    "exactref.designs.columns": "exactref.designs.data.columns",
    "exactref.designs.edgeworth_operators": "exactref.designs.edgeworth.operators",
    "exactref.designs.edgeworth_sums": "exactref.designs.edgeworth.sums",
    "exactref.designs.f_approximation": "exactref.designs.manova.f_approximation",
    "exactref.designs.manova_result": "exactref.designs.manova.result",
    "exactref.designs.pencil": "exactref.designs.manova.pencil",
    "exactref.designs.projector": "exactref.designs.permutation.projector",
    "exactref.designs.study": "exactref.designs.linear_model.study",
    "exactref.designs.terms": "exactref.designs.linear_model.terms",
    "exactref.distributions.criterion": "exactref.distributions.root_law",
    "exactref.reference.comparison": "exactref.reference.cases.comparison",
    "exactref.reference.published": "exactref.reference.papers.tables",
    "exactref.reference.reproduce": "exactref.reference.papers.reproduce",
    "exactref.reference.robustness": "exactref.reference.papers.robustness",
}


class _Finder:
    """Answers an import of an old path with the module that now holds its contents."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MODULES[module.__name__])


def keep_old_paths() -> None:
    """Let the old paths be imported. Nothing is loaded until one is."""
    sys.meta_path.append(_Finder())


def forward(package: str, **modules: Collection[str]) -> Callable[[str], Any]:
    """The `__getattr__` of a package that offers some names of its `modules`, each loaded on first use."""

    def attribute(name: str) -> Any:
        for module, names in modules.items():
            if name in names:
                return getattr(import_module(f"{package}.{module}"), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return attribute
