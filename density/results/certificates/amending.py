"""Amending or withdrawing an issued certificate. The certificate itself never changes."""

from dataclasses import replace

from density.bench.models import Run, Status
from density.bench.services.lifecycle import change_status
from density.bench.state.run_state import RunState
from density.bench.summary.building import summarise
from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.lab.accounts import authorisations, passwords
from density.lab.models import Act, Lab, Role, User
from density.results.models import Certificate, Standing, Withdrawal
from density.results.review.sign_off import mark_approved

from .snapshot import changes


def run_to_change(by: User, certificate: Certificate) -> Run:
    """The certificate's run. Refuses unless the certificate is current and `by` may sign."""
    certificate = Certificate.objects.get(pk=certificate.pk)
    authorisations.require(by, Act.SIGN, certificate.run.method, Lab.current())
    if certificate.standing != Standing.CURRENT:
        raise Refused(f"{certificate} has already been {certificate.standing}.")
    return certificate.run


@write_transaction()
def reopen(*, by: User, certificate: Certificate, reason: str) -> None:
    """Start an amendment by returning the run.

    Its certificate stands until it is approved again.
    """
    run, reason = run_to_change(by, certificate), require_reason(reason)
    if run.amends:
        raise Refused(f"{certificate} is already being amended.")
    run.amends, run.amendment_reason = certificate.number, reason
    run.reported, run.particle_density = [], ""
    change_status(run, Status.RETURNED, by, "reopened", reason, certificate=certificate.number)


@write_transaction()
def drop(*, by: User, certificate: Certificate, reason: str) -> None:
    """Close an amendment that turned out not to be needed."""
    run = run_to_change(by, certificate)
    if not run.amends:
        raise Refused(f"{certificate} is not being amended.")
    state = RunState.load(run.pk)
    # With the lab, client and sample as they were, so that only the run itself is compared.
    now = replace(certificate.signed, test=summarise(state))
    differences = [each.what for each in changes.between(certificate.signed, now)]
    # A setting or a log that has moved on since is no change to the run.
    if run.sample_id != certificate.index.sample_id:
        differences.append("its sample")
    has_new_readings = run.readings.filter(at__gt=certificate.issued_at).exists()
    regrouped = now.test.determinations != certificate.signed.test.determinations
    if regrouped or (has_new_readings and differences):
        what = "; ".join(differences[:5]) or f"its {now.test.noun}s"
        raise Refused(
            f"The run no longer matches {certificate}: {what}. Put that back, finish the "
            "amendment, or withdraw the certificate."
        )
    mark_approved(state, certificate, by, "dropped-amendment", require_reason(reason))


def withdraw(*, by: User, password: str, certificate: Certificate, reason: str) -> None:
    """Withdraw a certificate and void its run. This cannot be undone."""
    by.require(Role.SUPERVISOR)
    passwords.require_password(by, password)
    with write_transaction():
        run, reason = run_to_change(by, certificate), require_reason(reason)
        Withdrawal.objects.create(certificate=certificate, reason=reason, by=by)
        run.amends = run.amendment_reason = run.particle_density = ""
        run.reported = []
        change_status(run, Status.VOIDED, by, "withdrew", reason, certificate=certificate.number)
