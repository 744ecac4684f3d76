"""The snapshot: everything that a certificate prints, frozen at signing."""
