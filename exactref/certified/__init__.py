"""Exact input, certified output, limits and the one precision driver."""
