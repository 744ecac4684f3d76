"""A supervisor's decision that a certificate in doubt stands.

To amend or withdraw it instead, see `certificates.amending`.
"""

from collections.abc import Collection

from density.bench.services.lifecycle import require_second_person
from density.bench.state.run_state import RunState
from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.lab import audit
from density.lab.models import User
from density.results.certificates.amending import run_to_change
from density.results.models import Certificate

from .after_issue import about_certificate, is_open


@write_transaction()
def let_stand(
    *, by: User, certificate: Certificate, shown_tokens: Collection[str], reason: str
) -> None:
    """Record that a certificate stands in spite of its open doubts.

    `shown_tokens` are of the doubts that the page showed, so that none is decided unseen.
    """
    run, reason = run_to_change(by, certificate), require_reason(reason)
    require_second_person(RunState.load(run.pk), by, "decide that it stands")
    if run.amends:
        raise Refused(f"{certificate} is being amended. Drop the amendment first.")
    if not (doubts := list(filter(is_open, about_certificate(certificate)))):
        return  # a double click
    if any(doubt.token not in shown_tokens for doubt in doubts):
        raise Refused("Another doubt has arisen since you opened this page. Open it again.")
    certificate.decisions.create(keys=[doubt.key for doubt in doubts], reason=reason, by=by)
    decided = [(doubt.message, "", "it stands") for doubt in doubts]
    audit.log(by, run, "let-stand", decided, reason, certificate=certificate.number)
