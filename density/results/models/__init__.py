from .certificates import Certificate, CertificateFile, Standing, Withdrawal
from .controls import ReferenceMaterial
from .doubts import CertificateIndex, CertificateUse, Decision, Submission
from .seals import SealKey
from .specifications import Comparison, Rule, Specification

__all__ = [
    "Certificate",
    "CertificateFile",
    "CertificateIndex",
    "CertificateUse",
    "Comparison",
    "Decision",
    "ReferenceMaterial",
    "Rule",
    "SealKey",
    "Specification",
    "Standing",
    "Submission",
    "Withdrawal",
]
