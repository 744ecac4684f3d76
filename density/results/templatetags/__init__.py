"""Template filters for charts and specifications."""
