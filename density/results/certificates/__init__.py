"""Certificates: what they hold and print, their seal, and amending them."""
