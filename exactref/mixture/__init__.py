"""Weights of the components, which know nothing of the statistic, and bounds on their tail."""
