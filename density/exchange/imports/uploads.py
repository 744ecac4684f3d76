"""Holding a file while its preview is looked over."""

from datetime import timedelta
from uuid import UUID

from density.core.transactions import write_transaction
from density.exchange.models.imports import Upload
from density.lab import clock
from density.lab.models import Role, User

KEPT_FOR = timedelta(days=1)
MAX_PER_PERSON = 10  # the newest, for each person


@write_transaction()
def store(*, by: User, name: str, content: bytes) -> Upload:
    by.require(Role.TECHNICIAN)
    Upload.objects.filter(at__lt=clock.now() - KEPT_FOR).delete()
    theirs = Upload.objects.filter(by=by).order_by("-at").values_list("pk", flat=True)
    Upload.objects.filter(pk__in=list(theirs[MAX_PER_PERSON - 1 :])).delete()
    return Upload.objects.create(by=by, name=name[:255], content=content)


def fetch(by: User, pk: UUID) -> Upload | None:
    return Upload.objects.filter(pk=pk, by=by, at__gte=clock.now() - KEPT_FOR).first()
