"""Assigning a method to a client's density requests, or declining them."""

from django.db.models import QuerySet

from density.core.transactions import write_transaction
from density.exchange.models.ags import DensityRequest
from density.lab import audit
from density.lab.models import AuditEntry, Role, User
from density.methods.declaration import Method

from .progress import Stage


@write_transaction()
def assign(*, by: User, requests: QuerySet[DensityRequest], method: Method | None) -> int:
    """Assign a method to the requests, or with None decline them. Returns how many changed."""
    by.require(Role.TECHNICIAN)
    method_id = method.id if method else ""
    declined = method is None
    live = requests.filter(cancelled=False, sample__void_reason="")
    changing = live.exclude(method_id=method_id, declined=declined)
    new = method.name if method else Stage.DECLINED.label
    entries = [
        audit.build_entry(by, each.sample, "request-answered", [(each.test, _answer(each), new)])
        for each in changing.select_related("sample")
    ]
    changing.update(method_id=method_id, declined=declined)
    return len(AuditEntry.objects.bulk_create(entries))


def _answer(request: DensityRequest) -> str:
    if request.declined:
        return Stage.DECLINED.label
    return request.method.name if request.method else ""
