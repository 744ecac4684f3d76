from datetime import date
from decimal import Decimal

import pytest

from density.core.refusals import Refused
from density.lab import audit
from density.lab.audit import verification
from density.samples import register
from density.samples.models import Sample


def register_all(lab, *rows):
    details = [{"project": lab.project, **row} for row in rows]
    return register.register_all(by=lab.technician, details=details, origin="pits.csv")


def test_each_has_the_next_number_and_its_own_line_in_the_ledger(lab):
    lab.sample()
    made = register_all(lab, {"reference": "A"}, {"location": "TP2", "depth": Decimal("0.50")})
    assert [each.number[-4:] for each in [*made, lab.sample()]] == ["0002", "0003", "0004"]
    entry = audit.history(made[1]).get()
    assert entry.reason == "From pits.csv"
    assert ["Depth", "", "0.50"] in entry.changes
    assert list(verification.find_problems()) == []


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"description": "Sand"}, "reference or a location"),
        ({"reference": "x" * 101}, "at most 100 characters"),
        ({"reference": "B", "sampled_on": date(2999, 1, 1)}, "after it was received"),
        ({"reference": "B", "depth": Decimal("-1")}, "negative"),
    ],
)
def test_one_bad_row_stores_nothing_and_uses_no_number(lab, row, cause):
    with pytest.raises(Refused, match=cause):
        register_all(lab, {"reference": "A"}, row)
    assert not Sample.objects.exists()
    assert lab.sample().number.endswith("0001")
