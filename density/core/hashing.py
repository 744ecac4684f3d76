"""Short, stable hashes of long keys."""

import hashlib


def short_hash(key: str) -> str:
    """A short name for a key of any length, to use in a form or a URL."""
    return hashlib.sha256(key.encode()).hexdigest()[:16]
