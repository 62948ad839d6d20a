"""Figures too slow or too dependent on the machine for the tests. Run by `make benchmark`."""
