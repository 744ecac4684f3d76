"""Everything that changes an instrument or its log."""
