"""A run as it stands, worked out from its stored readings. Nothing here writes."""
