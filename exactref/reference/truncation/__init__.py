"""Truncation studies."""

from exactref.moved import forward

__getattr__ = forward(
    __name__, study=["DegreeNeeded", "Series", "StudyRow", "TruncationStudy", "truncation_study"]
)
