"""Today, and the pages that a technician works in."""
