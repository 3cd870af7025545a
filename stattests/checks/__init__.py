"""The statistical tests, one module each."""
