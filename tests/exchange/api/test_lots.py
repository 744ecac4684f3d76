"""Reading lots through the API."""

import pytest

from tests.results.reports.helpers import reopen
from tests.support.lots import FIVE, lot_of_cores, make_lot, specify_lots
from tests.support.reports import report_of

from .api_client import Program


@pytest.mark.each_database
def test_a_lot_gives_its_figures_and_it_and_its_report_say_when_they_are_in_doubt(lab):
    api = Program(lab.viewer)
    specify_lots(lab)
    lot, certificates = lot_of_cores(lab)
    make_lot(lab, name="Lot 15")
    report = report_of(lab, certificates[0])
    assert api.items("lots/?project=j1", "name", "verdict", "in_doubt") == [
        ("Lot 14", "fail", False),
        ("Lot 15", "undecided", False),
    ]
    found = api.get(f"lots/{lot.pk}/")
    assert tuple(test["results"]["compaction"] for test in found["tests"]) == FIVE
    [statistics], [limit] = found["statistics"], found["specifications"][0]["limits"]
    assert (statistics["mean"], statistics["standard_deviation"]) == ("97.56", "1.305")
    assert (limit["k"], limit["low"], limit["high"]) == ("0.67", "96.7", None)
    assert api.items("reports/?in_doubt=true") == []

    reopen(lab, certificates[1])
    assert api.items("lots/?in_doubt=true", "name") == ["Lot 14"]
    assert api.items("reports/?in_doubt=true", "number") == [report.number]
    assert "no lot 0." in api.get("lots/0/", 404)["message"]
    api.get(f"lots/{10**30}/", 404)
