"""A run as plain data: the worksheet shows it, and a certificate's snapshot stores it."""
