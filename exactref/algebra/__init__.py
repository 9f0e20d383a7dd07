"""Partitions, zonal polynomials, their coefficients and hypergeometric functions."""
