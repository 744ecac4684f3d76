"""Short, stable names for long keys."""

import hashlib


def short_hash(key: str) -> str:
    """A short name for a key of any length, to use in a form or an address."""
    return hashlib.sha256(key.encode()).hexdigest()[:16]
