"""Every address, as each role and as nobody."""

import pytest
from django.test import Client

from density.lab.models import AuditEntry
from tests.support.addresses import every_address

ROLES = ["viewer", "technician", "supervisor", "manager"]
PUBLIC = {
    "sign-in",
    "sign-out",
    "first-run",
    "check",
    "check-code",
    "outbox",
    "save-box",
    "offline-worker",
}
LEAST_ROLE = {
    "viewer": """
        today find password audit samples sample projects project clients client runs run step batch
        instruments instrument event recall due balance-line offline-list simulated-balance
        typed-line certificates certificate certificate-pdf draft run-certificate
        authorisations authorisation verify validation validation-pdf method-settings
        sample-labels project-labels instrument-labels blank-sheets blank-sheet blank-sheet-pdf
        project-charts control-charts material duplicates certificate-compare comparisons
        project-export project-requests tokens token-revoke readings-template in-doubt task
        cabled-balances jobs job job-labels requested-tests reports report report-pdf jobs-to-report
        attachment attachment-file attachment-thumbnail lots lot
        deliveries messages message reports-to-send people-to-tell reference-density
    """,
    "technician": """
        change-user
        sample-add sample-edit sample-void project-add project-edit client-add client-edit
        instrument-kinds instrument-add instrument-edit instrument-withdraw instrument-return
        calibrate event-add event-void connection start start-method run-set-up set-aside take-back
        run-void offline batch-methods batch-start batch-step import-samples import-samples-anywhere
        import-samples-preview import-readings import-readings-preview
        run-weigh-again run-adopt run-relink run-move run-retest first-test
        job-add job-edit job-add-samples job-request sample-request attachment-add attachment-remove
        contact-add contact-edit project-recipients project-send job-send certificate-send
        certificate-tell report-send report-tell lot-add lot-samples lot-take-out lot-edit lot-void
        message-eml message-again message-sent message-close message-arrived reference-density-add
    """,
    "supervisor": """
        queue review concede certificate-amend certificate-drop certificate-withdraw material-add
        material-edit specification-add specification-edit specification-retire comparison-void
        certificate-decide job-report sample-report project-report report-amend report-withdraw
        report-waive invoicing invoicing-export lot-decide lot-loss
        certificate-follow
        reference-density-retire reference-density-reinstate reference-density-withdraw
    """,
    "manager": """
        settings people person-add person person-password seal backup backup-now backup-place
        restore health clock next-numbers mail-settings
    """,
}
BUTTONS = {
    "take-back",
    "run-adopt",
    "run-relink",
    "backup-now",
    "message-sent",
    "message-close",
    "message-arrived",
}
NEEDS = {name: role for role, names in LEAST_ROLE.items() for name in names.split()}


def guarded(lab, visitor=None):
    found = every_address(lab, visitor)
    assert found.keys() == {*NEEDS, *PUBLIC}
    return {name: found[name] for name in NEEDS}


@pytest.mark.thorough
def test_nobody_is_sent_to_sign_in(lab):
    for address in guarded(lab).values():
        for response in (Client().get(address), Client().post(address)):
            assert response.url.startswith("/sign-in/?next="), address


@pytest.mark.parametrize(
    "role",
    [
        pytest.param("viewer", marks=pytest.mark.thorough),
        "technician",
        pytest.param("supervisor", marks=pytest.mark.thorough),
        pytest.param("manager", marks=[pytest.mark.thorough, pytest.mark.each_database]),
    ],
)
def test_each_role_opens_its_own_pages_and_no_others(lab, role):
    client, addresses = Client(), guarded(lab, getattr(lab, role))
    client.force_login(getattr(lab, role))
    for name, address in addresses.items():
        response = (client.post if name in BUTTONS else client.get)(address, follow=True)
        allowed = ROLES.index(role) >= ROLES.index(NEEDS[name])
        no_pango = 503 if name == "draft" or name.endswith("-pdf") else 200
        opens = (404,) if name == "simulated-balance" else (200, no_pango)  # only a demo has one
        assert response.status_code in (opens if allowed else (403,)), address


@pytest.mark.thorough
def test_a_viewer_changes_nothing(lab):
    addresses = guarded(lab, lab.viewer)
    del addresses["token-revoke"]  # their own
    client, before = Client(), AuditEntry.objects.count()
    client.force_login(lab.viewer)
    typed = {"seen": 10**6, "d1-A": "1", "reason": "x", "then": "submit", "comment": "x"}
    statuses = {
        name: client.post(address, typed).status_code for name, address in addresses.items()
    }
    assert statuses["run"] == statuses["step"] == statuses["run-void"] == statuses["batch"] == 403
    assert statuses["requested-tests"] == 403
    assert AuditEntry.objects.count() == before


def test_pages_allow_no_inline_or_outside_script(lab):
    headers = lab.bench.open("/").response.headers
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"]
