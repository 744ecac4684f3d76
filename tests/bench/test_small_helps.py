"""What keeps a technician from a wrong turn."""

from density.bench.services import batches
from density.methods.catalogue import methods
from density.results.review import sign_off
from density.samples.models import RequestedTest
from tests.support.example_lab import CORE

CORES = "core-displacement"


def test_a_reply_to_a_return_reaches_the_supervisor_and_not_the_certificate(lab):
    run = lab.start(CORES, CORE)
    assert "reply" not in lab.bench.open(run).names
    sign_off.return_to_bench(by=lab.supervisor, run_id=lab.submit(run).pk, comment="Check A")
    lab.bench.open(run).press("Submit for review", reply="The bench note agrees")
    assert "The bench note agrees" in lab.office.open(f"/runs/{run}/review/").text
    assert "bench note" not in str(lab.approve(run).snapshot)


def test_a_test_that_is_chosen_but_not_started_is_kept_as_a_request(lab):
    lab.bench.open("/samples/new/").press("Save", reference="TP1")
    lab.bench.open("/samples/new/").press("Save", reference="TP2", test=CORES)
    requests = RequestedTest.objects.values_list("sample__reference", "method_id")
    assert list(requests) == [("TP2", CORES)]


def test_a_batch_gives_each_tins_tare_and_marks_a_stopped_run(lab):
    batch = batches.start(
        by=lab.technician,
        samples=[lab.sample(), lab.sample()],
        method=methods()[CORES],
        options={},
        equipment={"balance": lab.balance},
    )
    good, wrong = batch.runs.order_by("pk")
    lab.enter(good, CORE | {"tare": "20.5"})
    lab.enter(wrong, CORE | {"tare": "31.5", "A": "140"})
    step = lab.bench.open(f"/batches/{batch}/steps/{batch.method.step_of['D']}/")
    heads = [" ".join(each.get_text(" ").split()) for each in step.html.select(".flask legend")]
    assert heads == ["TP1 Empty: 20.5 g", "TP1 Empty: 31.5 g"]
    states = lab.bench.open(batch).html.select(".with-result .status")
    assert [each.get_text() for each in states] == ["Ready", "Stop"]
