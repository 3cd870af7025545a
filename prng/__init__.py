"""Random number generators with exact skip-ahead, as NumPy bit generators."""
