"""Monte Carlo estimators with honest error bars."""
