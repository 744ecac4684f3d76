"""The number that a certificate gets."""

from density.bench.models import Run
from density.lab.numbering import next_number


def next_certificate_number(run: Run, revision: int) -> str:
    """The next number, such as C-2026-0001, or C-2026-0001-A1 for its first amendment.

    Call it in the transaction that stores the certificate, so that the series has no gaps.
    """
    if revision:
        return f"{run.certificates.first()}-A{revision}"
    return next_number("C")
