"""Generators, files and pipes become blocks of values with a declared range."""
