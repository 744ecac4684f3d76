"""Applying a client's later file to a request, without undoing what the lab has decided."""

from density.exchange.asked_tests import AskedTest
from density.exchange.models.ags import DensityRequest
from density.lab import audit, clock
from density.lab.models import AuditEntry, User
from density.methods.catalogue import methods
from density.samples.models import RequestedTest, Stage

_BEGUN = (Stage.UNDER_WAY, Stage.TO_SIGN, Stage.DONE)


def revise(by: User, request: DensityRequest, sent: AskedTest) -> AuditEntry | None:
    """Store what the client has changed, and give its entry. Send `tests_changed` afterwards."""
    test, before = request.requested_test, _last_sent(request)
    if sent.instructions == before.instructions:
        # The words are the same. If they now suggest another method, it is the lab's that changed.
        sent = sent._replace(method_id=before.method_id)
    old, new = _shown(before), _shown(sent)
    if old == new:
        return None
    followed: dict[str, object] = {"instructions": sent.instructions}
    if sent.due_on != before.due_on:
        followed["due_on"] = sent.due_on
    standing = []
    if sent.method_id not in (before.method_id, test.method_id):
        if test.method_id == before.method_id and test.stage not in _BEGUN:
            followed["method_id"] = sent.method_id
        else:
            standing.append("The method stays as the lab chose or began it.")
    if bool(sent.cancel_reason) != bool(before.cancel_reason):
        if test.stage == Stage.DONE:
            standing.append("The test is already done.")
        elif test.cancel_reason == before.cancel_reason:
            followed["cancel_reason"] = sent.cancel_reason
        elif test.cancel_reason:
            standing.append("The lab's own cancellation stands.")
        request.sent_cancel_reason = sent.cancel_reason
    request.sent_method_id, request.sent_due_on = sent.method_id, sent.due_on
    request.save()
    RequestedTest.objects.filter(pk=test.pk).update(**followed)
    changes = [(f"{test.asked_as}: {k}", old[k], new[k]) for k in old if old[k] != new[k]]
    return audit.build_entry(by, test.sample, "request-revised", changes, " ".join(standing))


def _last_sent(request: DensityRequest) -> AskedTest:
    test = request.requested_test
    return AskedTest(
        request.sent_method_id,
        test.asked_as,
        request.sent_due_on,
        test.instructions,
        request.sent_cancel_reason,
    )


def _shown(test: AskedTest) -> dict[str, str]:
    method = methods().get(test.method_id)
    return {
        "method": method.name if method else test.method_id,
        "instructions": test.instructions,
        "due": clock.format_day(test.due_on) if test.due_on else "",
        "cancelled": "yes" if test.cancel_reason else "no",
    }
