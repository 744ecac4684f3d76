"""Everything that a certificate prints, as JSON.

Stored snapshots are read by every later release: add keys, and never change the meaning of one.
`specifications.verdicts` describes "conformity".
"""

import hashlib
import json
from datetime import datetime
from zoneinfo import ZoneInfo

from density import __version__
from density.bench.models import Run, Status
from density.bench.other_runs import related_runs, repeated_run
from density.bench.state.run_state import RunState
from density.bench.summary import Data, doubt_as_data, local_timestamp, summarise
from density.lab.accounts import authorisations
from density.lab.doubts import Level
from density.lab.method_settings import designation
from density.lab.models import Act, User
from density.methods.outcome import CALCULATION_VERSION
from density.results.certificates import check_codes
from density.results.doubts import at_review
from density.results.specifications.verdicts import judge_run

from . import changes
from .budget import build_budget
from .particulars import build_particulars

SNAPSHOT_VERSION = 1


def build_draft(state: RunState) -> Data:
    """With what its signer must accept as "cautions", and need only read as "notes"."""
    found = build_draft_without_doubts(state)
    others = related_runs(state.run, state.lab)
    doubts = at_review.about_draft(state, found, others)
    return {
        **found,
        "repeats": _repeated(repeated_run(state.run, others)),
        "cautions": [doubt_as_data(each) for each in doubts if each.level is Level.ACCEPT],
        "notes": [doubt_as_data(each) for each in doubts if each.level is Level.NOTE],
    }


def _repeated(run: Run | None) -> Data | None:
    if not run:
        return None
    certificate = run.certificates.last()
    return {
        "run": run.number,
        "sample": run.sample.number,
        "status": run.status,
        "reason": run.status_reason if run.status == Status.VOIDED else "",
        "certificate": certificate.number if certificate else "",
    }


def build_draft_without_doubts(state: RunState) -> Data:
    lab, method = state.lab, state.method
    uncertainty = build_budget(state)
    conformity = judge_run(state, uncertainty)
    found = {
        "snapshot_version": SNAPSHOT_VERSION,
        "calculation_version": CALCULATION_VERSION,
        "software_version": __version__,
        "lab": {
            "name": lab.name,
            "address": lab.address,
            "contact": lab.contact,
            "accreditation": lab.accreditation,
            "logo": lab.logo_id,
            "time_zone": lab.time_zone,
            "decimal_mark": lab.decimal_mark,
            "paper": lab.paper,
            "is_demo": lab.is_demo,
        },
        **build_particulars(state.run.sample, ZoneInfo(lab.time_zone)),
        "method": {
            "id": method.id,
            "designation": designation(lab, method),
            "title": method.title,
            "in_the_field": method.in_the_field,
        },
        "run": state.run.number,
        "test": summarise(state),
        "uncertainty": uncertainty,
        "conformity": conformity,
    }
    return with_uncertainty_choice(found, state, None)


def with_uncertainty_choice(draft: Data, state: RunState, wanted: bool | None) -> Data:
    """None means as the certificate that it amends did, or else as the lab usually does."""
    run = state.run
    old = run.certificates.get(number=run.amends).snapshot if run.amends else None
    usual = old["prints_uncertainty"] if old else state.lab.print_uncertainty
    found = {**draft, "prints_uncertainty": usual if wanted is None else wanted}
    if old:
        found["amendment"] = {
            "replaces": old["number"],
            "issued_at": old["issued_at"],
            "reason": state.run.amendment_reason,
            "changes": changes.between(old, found),
        }
    return found


def digest(draft: Data) -> str:
    """Changes if anything that the supervisor was shown does."""
    return hashlib.sha256(json.dumps(draft, sort_keys=True).encode()).hexdigest()


def sign_draft(draft: Data, state: RunState, *, number: str, by: User, at: datetime) -> Data:
    def authorised(person: User, act: Act) -> str:
        last_day = authorisations.last_day_authorised(person, act, state.method)
        return last_day.isoformat() if last_day else ""

    return {
        **{key: value for key, value in draft.items() if key != "notes"},
        "number": number,
        "issued_at": local_timestamp(state.lab, at),
        "check": {"code": check_codes.generate(), "address": check_codes.address(state.lab)},
        "approval": {"name": by.name, "role": by.role, "also_tested": by in state.contributors},
        "authorisations": [
            {"name": person.name, "act": act.value, "until": authorised(person, act)}
            for person, act in [*((each, Act.TEST) for each in state.contributors), (by, Act.SIGN)]
        ],
    }
