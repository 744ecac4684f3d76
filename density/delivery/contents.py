"""What a message or a hand-over holds, as it stands now, and whether it may go out."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from density.core.hashing import short_hash
from density.core.refusals import Refused
from density.lab.doubts import Doubt
from density.lab.models import Role, User
from density.results.doubts.after_issue import ANOTHER_CLIENTS, about_certificates, is_open
from density.results.models import Certificate, Report
from density.results.reports.queries import behind_its_lots, corrections_since
from density.samples.models import Client, Project

from . import documents, queries
from .models import Document, Message, Notice

MAX_DOCUMENTS = 100


class DoubtsNotAccepted(Refused):
    field = "despite_doubts"


@dataclass(frozen=True)
class Contents:
    documents: Sequence[Document]  # those that are attached
    earlier: Document | None = None  # the one whose change it tells of

    @classmethod
    def sending(cls, chosen: Sequence[Document]) -> "Contents":
        return cls(documents.reloaded(chosen))

    @classmethod
    def telling(cls, earlier: Document) -> "Contents":
        """Word of a change, with whatever has taken the place of the document or of its parts."""
        (earlier,) = documents.reloaded([earlier])
        contents = cls(documents.replacements(earlier), earlier)
        return cls([], earlier) if contents.why_not_sendable() else contents

    @classmethod
    def of_message(cls, message: Message) -> "Contents":
        enclosures = message.enclosures.select_related("certificate", "report")
        attached = [each.document for each in enclosures if not each.is_notice]
        earlier = next((each.document for each in enclosures if each.is_notice), None)
        return cls(documents.reloaded(attached), earlier)

    @property
    def first(self) -> Document:
        return self.earlier or self.documents[0]

    @cached_property
    def project(self) -> Project:
        """The project that its results were signed for."""
        first = self.documents[0] if self.documents else self.first
        return Project.objects.get(pk=documents.owner_ids(first).project)

    @cached_property
    def client(self) -> Client:
        """The client that it was signed for, whoever has the project now."""
        return Client.objects.get(pk=documents.owner_ids(self.first).client)

    @cached_property
    def certificates(self) -> list[Certificate]:
        return [each for document in self.documents for each in documents.certificates_in(document)]

    @cached_property
    def doubts(self) -> list[tuple[Certificate, Doubt]]:
        """The doubts that await a decision. An amendment that is under way is one.

        A report also rests on the certificates that count in its lots.
        """
        reports = (each for each in self.documents if isinstance(each, Report))
        in_lots = (each for report in reports for each in behind_its_lots(report))
        behind = list(dict.fromkeys([*self.certificates, *in_lots]))
        found = about_certificates(behind)
        return [(each, d) for each in behind for d in found[each.pk] if is_open(d)]

    def corrections(self) -> list[str]:
        """What has been corrected in its reports' jobs since they were signed."""
        reports = (each for each in self.documents if isinstance(each, Report))
        return [sentence for report in reports for sentence in corrections_since(report)]

    @property
    def doubt_keys(self) -> list[str]:
        return [_key(certificate, doubt) for certificate, doubt in self.doubts]

    def is_in_doubt(self, document: Document) -> bool:
        doubted = {certificate for certificate, _ in self.doubts}
        return document in doubted if isinstance(document, Certificate) else bool(doubted)

    @cached_property
    def notices(self) -> list[Notice]:
        """The notices that are owed about the earlier document, oldest first."""
        return list(queries.notices_about(self.earlier)) if self.earlier else []

    @property
    def last_notice_id(self) -> int:
        return self.notices[-1].pk if self.notices else 0

    @property
    def digest(self) -> str:
        """It changes if a page that showed these contents would now say something else."""
        shown = [[str(each) for each in self.documents], self.doubt_keys, self.last_notice_id]
        return short_hash(json.dumps(shown))

    def why_not_sendable(self) -> str:
        """Why it may not go out, whoever asks. Blank if it may."""
        if len(self.documents) > MAX_DOCUMENTS:
            return f"Send at most {MAX_DOCUMENTS} certificates at a time."
        if len({documents.owner_ids(each) for each in self.documents}) > 1:
            return "These are for more than one project or client. Send each one’s apart."
        for document in self.documents:
            if why := documents.why_not_current(document):
                return why
        for certificate, doubt in self.doubts:
            if doubt.code == ANOTHER_CLIENTS:
                return (
                    f"{certificate} was signed for {self.client}, but its sample is now recorded "
                    "under another client. Amend it, or record a decision on it, first."
                )
        return ""

    def require_current(self) -> None:
        if why := self.why_not_sendable():
            raise Refused(why)

    def require_as_shown(self, by: User, digest: str, *, despite_doubts: bool) -> None:
        """Refuse unless this person has seen how the contents now stand, and may let them go."""
        self.require_current()
        if digest != self.digest:
            raise Refused("The documents have changed since you opened this page. Check it again.")
        if self.doubts and not by.may_act_as(Role.SUPERVISOR):
            raise Refused("Only a supervisor can send a result that is in doubt.")
        if self.doubts and not despite_doubts:
            raise DoubtsNotAccepted("Tick this to go on, or deal with the doubt first.")

    def require_no_new_doubt(self, accepted: Collection[str]) -> None:
        for certificate, doubt in self.doubts:
            if _key(certificate, doubt) not in accepted:
                raise Refused(
                    f"{certificate} has come into doubt since this was written. {doubt.message}"
                )


def _key(certificate: Certificate, doubt: Doubt) -> str:
    return f"{certificate}:{doubt.key}"
