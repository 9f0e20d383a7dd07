"""The papers' formulas for any number of roots: second routes to the laws, term by term.

Each function takes its model from one of the five laws. A series with a proved bound comes as a list of
`SeriesRow`; one without comes as an `UncertifiedSeries`.
"""

from exactref.classical.joint import joint_density, joint_density_series
from exactref.classical.meijer import wilks_density_series, wilks_moment_series
from exactref.classical.mgf import pillai_mgf, pillai_mgf_series
from exactref.classical.power_series import (
    UncertifiedSeries,
    hotelling_density_series,
    hotelling_moment,
    largest_root_density_series,
)
from exactref.classical.two_root_sums import two_root_integral, two_root_series

__all__ = [
    "UncertifiedSeries",
    "hotelling_density_series",
    "hotelling_moment",
    "joint_density",
    "joint_density_series",
    "largest_root_density_series",
    "pillai_mgf",
    "pillai_mgf_series",
    "two_root_integral",
    "two_root_series",
    "wilks_density_series",
    "wilks_moment_series",
]
