"""The models of certificates, reports, doubts, specifications, reference materials and the seal."""

from .certificates import Certificate, CertificateFile, Standing, Withdrawal
from .controls import ReferenceMaterial
from .doubts import CertificateIndex, CertificateUse, Checkpoint, Decision
from .links import CertificateLink, ReferenceDensity
from .reports import Report, ReportFile, ReportItem, ReportWithdrawal
from .seals import SealKey
from .specifications import Comparison, Rule, Specification

__all__ = [
    "Certificate",
    "CertificateFile",
    "CertificateIndex",
    "CertificateLink",
    "CertificateUse",
    "Checkpoint",
    "Comparison",
    "Decision",
    "ReferenceDensity",
    "ReferenceMaterial",
    "Report",
    "ReportFile",
    "ReportItem",
    "ReportWithdrawal",
    "Rule",
    "SealKey",
    "Specification",
    "Standing",
    "Withdrawal",
]
