"""Making PDFs, and all that is printed besides certificates."""
