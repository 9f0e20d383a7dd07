"""The public laws and the search for their quantiles."""
