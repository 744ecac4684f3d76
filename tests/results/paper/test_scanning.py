"""What a scan into Today's box opens."""

from density.bench.models import Determination
from density.bench.services import lifecycle
from tests.support.example_lab import ALL_PASSING, T127


def scan(visitor, code):
    return visitor.open("/").press("Find", q=code)


def begun(lab):
    """Both empty bottles have been weighed."""
    columns = ({key: column[key] for key in ("pycnometer", "M1")} for column in T127)
    return lab.start("rms-t127", *columns, options=ALL_PASSING)


def test_a_sample_opens_its_page(lab):
    sample = lab.sample()
    assert scan(lab.bench, f"{sample.number.lower()}\t").path == f"/samples/{sample}/"


def test_a_pycnometer_opens_its_runs_next_step_or_for_a_viewer_the_run(lab):
    run = begun(lab)
    page = scan(lab.bench, "f2")
    assert page.path.startswith(f"/runs/{run}/steps/")
    assert "d2-M2" in page.names
    assert scan(lab.visit(lab.viewer), "F2").path == f"/runs/{run}/"


def test_it_opens_the_worksheet_once_all_is_weighed_and_itself_once_submitted(lab):
    run = lab.start("rms-t127", *T127, options=ALL_PASSING)
    assert scan(lab.bench, "F1").path == f"/runs/{run}/"
    lab.submit(run)
    assert scan(lab.bench, "F1").path == f"/equipment/{lab.flasks[0].pk}/"


def test_a_corrected_or_set_aside_reading_no_longer_holds_it(lab):
    run, third = begun(lab), lab.instrument("pycnometer", "F3")
    lab.enter(run, {"pycnometer": "F3"}, reason="Misread")
    assert scan(lab.bench, "F1").path == f"/equipment/{lab.flasks[0].pk}/"
    assert run.number in scan(lab.bench, "F3").path
    Determination.objects.filter(number=1).update(set_aside_reason="Spilt")
    assert scan(lab.bench, "F3").path == f"/equipment/{third.pk}/"
    assert run.number in scan(lab.bench, "F2").path


def test_in_several_runs_it_offers_each_that_is_open(lab):
    older, voided, newer = (begun(lab) for _ in range(3))
    lifecycle.void(by=lab.technician, run_id=voided.pk, reason="Dropped")
    page = scan(lab.bench, "F1")
    assert page.text.index(newer.number) < page.text.index(older.number)
    assert voided.number not in page.text
    assert page.follow(older.number).path.startswith(f"/runs/{older}/steps/")
