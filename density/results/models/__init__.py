"""The models of certificates, reports, lots, doubts, specifications, controls and the seal."""

from .certificates import Certificate, CertificateFile, Standing, Withdrawal
from .controls import ReferenceMaterial
from .doubts import CertificateIndex, CertificateUse, Checkpoint, Decision
from .links import CertificateLink, ReferenceDensity
from .lots import LossDecision, LostResult, Lot, LotIndex, LotMember, RetestDecision
from .reports import Report, ReportFile, ReportItem, ReportLot, ReportWithdrawal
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
    "LossDecision",
    "LostResult",
    "Lot",
    "LotIndex",
    "LotMember",
    "ReferenceDensity",
    "ReferenceMaterial",
    "Report",
    "ReportFile",
    "ReportItem",
    "ReportLot",
    "ReportWithdrawal",
    "RetestDecision",
    "Rule",
    "SealKey",
    "Specification",
    "Standing",
    "Withdrawal",
]
