"""What anyone who has a report's code may see. It is nothing about the client or the samples."""

from density.results.models import Report, Standing

from .queries import changed_lots, lapses, under_review


def public_facts(report: Report) -> dict[str, object]:
    """The template never gets the report, so it cannot show more."""
    signed, latest = report.signed, report.latest
    withdrawal = getattr(latest, "withdrawal", None)
    lapsed = {each.certificate: each for each in lapses(report)}
    reviewed, changed = under_review(report), changed_lots(report)
    return {
        "is_report": True,
        "number": report.number,
        "standing": report.standing,
        "is_out_of_date": report.standing == Standing.CURRENT and bool(lapsed or changed),
        "is_in_doubt": report.standing == Standing.CURRENT and bool(reviewed),
        "changed_lots": len(changed),
        "lab": signed.lab.name,
        "mark": signed.lab.decimal_mark,
        "issued_at": signed.issued_at,
        "is_partial": signed.is_partial,
        "latest": latest.number,
        "withdrawn_at": withdrawal.at if withdrawal else None,
        "lapses": list(lapsed.values()),
        "under_review": reviewed,
        "lots": [
            {
                "verdict": lot.verdict,
                "count": sum(entry.counts for entry in lot.entries),
                "limits": [each for each in lot.limits if each.compared and not each.is_for_each],
                "has_changed": lot.id in changed,
            }
            for lot in signed.lots
            if lot.specifications
        ],
        "tests": [
            {
                "certificate": test.certificate,
                "method": test.method,
                "results": [result for result in test.results if result.headline],
                "conformity": {
                    "verdict": test.conformity.verdict,
                    "pass_covers": test.conformity.pass_covers,
                },
                "lapse": lapsed.get(test.certificate),
                "is_under_review": test.certificate in reviewed,
            }
            for test in signed.tests
        ],
    }
