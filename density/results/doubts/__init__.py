"""Doubts that only a signer meets, and doubts about a certificate after it is issued."""
