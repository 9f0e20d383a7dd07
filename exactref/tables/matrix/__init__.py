"""Matrices and lists of numbers from files, typed rows and memory, with their labels."""

from exactref.tables.matrix.labelled import Matrix
from exactref.tables.matrix.loading import load_matrix
from exactref.tables.matrix.means import load_means
from exactref.tables.matrix.vector import read_vector

__all__ = ["Matrix", "load_matrix", "load_means", "read_vector"]
