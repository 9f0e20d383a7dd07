"""The papers' formulas for any number of roots: second routes to the laws, term by term."""
