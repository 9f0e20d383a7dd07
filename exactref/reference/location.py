"""Where the reference values and the published tables are kept."""

from pathlib import Path


def reference_directory() -> Path:
    """The folder `reference_values/`: the copy inside an installed package, or the checkout's own."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "reference_values"
    return installed if installed.is_dir() else package.parent / "reference_values"
