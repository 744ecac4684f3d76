"""Database plumbing that knows nothing about a lab."""
