"""The spectral test: the lattice of an LCG, from its parameters."""
