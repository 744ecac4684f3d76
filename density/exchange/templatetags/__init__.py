"""Template tags for density requests."""
