"""The incomplete beta and gamma functions and a related integral, for parameters of any size."""
