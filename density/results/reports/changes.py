"""What an amendment of a report changes."""

from collections import Counter
from collections.abc import Iterator

from density.results.certificates.snapshot import changes
from density.results.certificates.snapshot.changes import Fact
from density.results.models import Certificate, Withdrawal

from .lots import changes_to_lots
from .snapshot import ABSENCE_WORDS, ChangedTest, ReportAmendment, ReportContent, SignedReport


def describe_amendment(old: SignedReport, new: ReportContent) -> ReportAmendment:
    """The amendment, but for its reason, which is typed as it is signed."""
    tests = list(_changed_tests(old, new))
    others = [*changes.differences(_facts(old), _facts(new)), *changes_to_lots(old, new)]
    return ReportAmendment(old.number, old.issued_at, "", tests, others)


def _changed_tests(old: ReportContent, new: ReportContent) -> Iterator[ChangedTest]:
    was, now = ({test.run: test for test in each.tests} for each in (old, new))
    taken_out = Withdrawal.objects.filter(certificate__run__number__in=was.keys() - now.keys())
    withdrawn = set(taken_out.values_list("certificate__run__number", flat=True))
    for run, test in (was | now).items():
        before, after = (each[run].certificate if run in each else "" for each in (was, now))
        if before == after:
            continue
        differences = []
        if before and after:
            pair = (Certificate.objects.get(number=number).signed for number in (before, after))
            differences = [each for each in changes.between(*pair) if not changes.is_minor(each)]
        yield ChangedTest(test.sample.number, before, after, run in withdrawn, differences)


def _facts(report: ReportContent) -> dict[str, Fact]:
    orders = dict.fromkeys(job.order_number for job in report.jobs if job.order_number)
    absent = Counter(each.absence for each in report.missing)
    missing = {
        f"missing.{absence}": Fact(f"Tests not in it ({words.lower()})", str(absent[absence]), True)
        for absence, words in ABSENCE_WORDS.items()
    }
    return {
        **changes.facts_of_lab(report.lab),
        "client.name": Fact("Client", report.client.name),
        "client.contact": Fact("Client's contact", report.client.contact),
        "client.address": Fact("Client's address", report.client.address),
        "project": Fact("Project", f"{report.project.code}: {report.project.name}"),
        "order": Fact("Order number", ", ".join(orders)),
        **missing,
    }
