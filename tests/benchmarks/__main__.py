"""Runs the benchmarks and prints each figure beside its budget.

    python -m tests.benchmarks [NAME ...]

NAME is a module here without its `bench_`, such as `laws`. The exit status is 1 if a budget is missed.
"""

import sys
from importlib import import_module
from pathlib import Path


def verdict(found):
    if found.budget is None:
        return ""
    met = found.value >= found.budget if found.at_least else found.value <= found.budget
    return f"{'at least' if found.at_least else 'at most'} {found.budget:g}: {'met' if met else 'MISSED'}"


def main(names):
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(names) - set(known):
        sys.exit(f"unknown benchmark {', '.join(sorted(unknown))}; choose from {', '.join(known)}")
    missed = False
    for name in names or known:
        print(f"\n{name}")
        for found in import_module(f"tests.benchmarks.bench_{name}").measurements():
            print(f"{found.value:10.4g} {found.unit:2}  {verdict(found):22}  {found.name}", flush=True)
            missed |= "MISSED" in verdict(found)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
