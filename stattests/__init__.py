"""A battery that says whether a stream of random numbers is sound, and why not."""
