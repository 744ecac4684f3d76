"""The models of certificates, doubts, specifications, reference materials and the seal."""

from .certificates import Certificate, CertificateFile, Standing, Withdrawal
from .controls import ReferenceMaterial
from .doubts import CertificateIndex, CertificateUse, Checkpoint, Decision
from .seals import SealKey
from .specifications import Comparison, Rule, Specification

__all__ = [
    "Certificate",
    "CertificateFile",
    "CertificateIndex",
    "CertificateUse",
    "Checkpoint",
    "Comparison",
    "Decision",
    "ReferenceMaterial",
    "Rule",
    "SealKey",
    "Specification",
    "Standing",
    "Withdrawal",
]
