"""Certified values for the distributions behind MANOVA and canonical correlation tests."""
