"""Null laws. Every function returns the natural log of a p-value that is exact or an upper bound.

Most rest on one fact. If a non-negative statistic e has mean at most 1 under the null law (a
likelihood ratio, or an exponential supermartingale), then P(e >= 1/p) <= p by Markov's inequality,
at every sample size. Trying G such statistics costs a factor G.
"""
