"""The ways in which `integrate` can place its points."""
