"""Edgeworth power, permutation moments and MANOVA from data."""
