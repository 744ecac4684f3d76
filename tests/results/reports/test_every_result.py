"""A report gives each main result as its certificate does, whatever the method and the limits."""

import pytest

from density.bench.models import Run
from density.lab import audit
from density.methods.catalogue import methods
from density.methods.conformity import Limits
from density.results.models import Report, Rule
from density.results.specifications import specifying
from tests.bench.test_cases_through_the_forms import RUNS, by_box, name, start
from tests.results.charts.helpers import issue
from tests.support.reports import job_of_cores, report_of

from .every_certificate import misprinted
from .helpers import row_of, sign, specify

ONE_OF_EACH_KIND = {
    (case["worksheet"]["method"], *sorted(results)): case
    for case in RUNS
    if (results := case["expect"]["results"])
}


def test_a_limit_on_a_result_that_the_test_lacks_gives_no_verdict(lab):
    specify(lab)
    job, (certificate,) = job_of_cores(lab, 1)
    sign(lab.office.open(f"/jobs/{job}/report/"))
    row = row_of(Report.objects.get(), certificate)
    assert "Compaction, at least 95 %: No verdict. This test did not give this result." in row


def limit_every_result(lab, method, rule):
    outputs = [each for each in method.results if rule == Rule.SIMPLE or not each.borrows]
    limits = {method.id: {each.key: Limits("2.6", "2000") for each in outputs}}
    specifying.add(by=lab.supervisor, project=lab.project, name=rule, limits=limits, rule=rule)


@pytest.mark.thorough
@pytest.mark.parametrize("case", ONE_OF_EACH_KIND.values(), ids=name)
def test_a_worked_case_with_a_limit_on_every_result(lab, case):
    audit.edit(lab.manager, lab.balance, {"capacity": 10000})  # for a full mould
    for rule in Rule:
        limit_every_result(lab, methods()[case["worksheet"]["method"]], rule)
    typed = by_box(case["worksheet"])
    for link in start(lab, case["worksheet"]).html.select(".steps li:not(.last) a"):
        step = lab.bench.open(link["href"])
        step.press("Save and go on", {box: typed[box] for box in step.names if box in typed})
    certificate = issue(lab, Run.objects.get())
    assert not misprinted(report_of(lab, certificate).signed, [certificate])
