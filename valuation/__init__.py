"""The mathematics of annuities."""
