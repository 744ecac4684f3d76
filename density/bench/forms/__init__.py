"""The bench's forms, most of them made from a method's declaration."""
