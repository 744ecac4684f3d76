"""The lab itself: its profile, clock, numbering, accounts and audit trail."""
