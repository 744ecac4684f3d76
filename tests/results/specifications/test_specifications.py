"""A project's limits, and the verdict on each page and on the certificate."""

import hashlib
from unittest import mock

import pytest
from django.core.exceptions import PermissionDenied

from density.bench.services import lifecycle
from density.core.refusals import Refused
from density.lab import audit
from density.lab.method_settings import change_method_settings
from density.methods.conformity import Limits
from density.results.certificates import amending, printing
from density.results.certificates.snapshot import budget, changes, drafts
from density.results.certificates.snapshot.drafts import build_draft
from density.results.certificates.snapshot.reader import Snapshot, read_part
from density.results.models import Specification
from density.results.review import sign_off
from density.results.specifications import specifying
from density.results.specifications.verdicts import judge_run
from density.samples import register
from density.samples.models import Project
from tests.support.example_lab import CORE, T100, WEIGHED, digest, state
from tests.support.pdf_text import needs_pango, pages, pdf_of
from tests.support.visitor import Visitor

CORES, GRAVITY = "core-displacement", "aashto-t100"
COMPACTION = f"{CORES}-compaction-minimum"


def specify(lab, method=CORES, name="Clause 3.2", rule="simple", only_for="", **limits):
    details = {"name": name, "rule": rule, "only_for": only_for, "limits": {method: limits}}
    return specifying.add(by=lab.supervisor, project=lab.project, **details)


def change(lab, found, method=CORES, **limits):
    found.refresh_from_db()
    details = {"name": found.name, "rule": found.rule, "only_for": "", "limits": {method: limits}}
    seen = specifying.version(found)
    specifying.change(
        by=lab.supervisor, specification=found, edited_version=seen, reason="New", **details
    )


def core(lab, maximum="1900", readings=CORE, **more):
    """Its dry density is 1796.25 kg/m³, which is 94.54 % of 1900."""
    run = lab.start(CORES, readings, **more)
    lab.enter(run, {"max_dry_density": maximum}, 0)
    return run


def gravity(lab, wo, wb):
    """At 20 °C, with Wa at 668.00, it is Wo / (Wo + 668.00 − Wb)."""
    return lab.start(GRAVITY, T100 | {"Wo": wo, "Wb": wb}, options=WEIGHED)


def issue(lab, run):
    """With no PDF, which is slow."""
    draft = build_draft(state(run))
    accepted = [each.token for each in sign_off.warnings_to_accept(draft)]
    seen = drafts.digest(draft)
    return sign_off.issue(by=lab.supervisor, run_id=run.pk, draft_digest=seen, accepted=accepted)


def shown(page):
    return " ".join(" ".join(e.get_text() for e in page.html.select(".conformity")).split())


def limits_of(run):
    return [vars(limit) for _, limit in judge_run(state(run)).limits]


def set_repeatability(lab, s):
    settings = {GRAVITY: {"repeatability.specific_gravity": s}}
    change_method_settings(by=lab.manager, limits={}, settings=settings)


@needs_pango
@pytest.mark.parametrize(
    ("wo", "wb", "compared", "verdict"),
    [  # each displaces 50 g: 2.594, 2.596 and 2.600
        ("129.70", "747.70", "2.59", "Fail"),
        ("129.80", "747.80", "2.60", "Pass"),
        ("130.00", "748.00", "2.60", "Pass"),
    ],
)
@pytest.mark.thorough
def test_every_page_and_the_certificate_give_the_same_verdict(lab, wo, wb, compared, verdict):
    specify(lab, GRAVITY, specific_gravity=Limits("2.60"))
    run = gravity(lab, wo, wb)
    worksheet = shown(lab.bench.open(run))
    assert f"Clause 3.2 Specific gravity: at least 2.60 Compared as {compared}." in worksheet
    assert f" {verdict} Simple acceptance" in worksheet
    record = lab.office.open(lab.submit(run))
    assert shown(record) == shown(record.follow("Review it")) == worksheet
    certificate = lab.approve(run)
    assert shown(lab.office.open(certificate)) == worksheet
    (text,) = pages(pdf_of(certificate))
    assert "Specification: Clause 3.2" in text
    assert (
        f"at least 2.60 compared as {compared} {verdict} Decision rule: Simple acceptance" in text
    )
    public = Visitor().open(f"/check/{certificate.code}/").text
    assert f"{verdict} Specific gravity" in public
    assert "Clause 3.2" not in public


def test_the_verdict_follows_a_changed_or_withdrawn_reading_at_once(lab):
    specify(lab, dry_density=Limits("1790"))
    run = core(lab)
    assert "Compared as 1796 kg/m³. ✓ Pass" in shown(lab.bench.open(run))
    lab.enter(run, {"A": "1390"}, reason="Misread")  # 2.00 g/mL, so 1787.3 kg/m³
    assert "Compared as 1787 kg/m³. ✗ Fail" in shown(lab.bench.open(run))
    lab.enter(run, {"A": ""}, reason="Wrong core")
    assert not shown(lab.bench.open(run))


def test_where_rounding_the_reported_figure_would_mislead_more_digits_are_shown(lab):
    lab.set(decimal_mark=",")
    specify(lab, compaction=Limits("95"), moisture_content=Limits("10", "11.85"))
    text = shown(lab.bench.open(core(lab)))
    assert "Clause 3.2" in text
    assert "Compared as 95 %. Rounded from 94,54 %, not 94,5. ✓ Pass" in text
    # 53 / 447 is 11.857 %, and is reported as 11.9.
    assert "Compared as 12 % for the minimum, 11,86 % for the maximum. ✗ Fail" in text


def test_a_cores_stepwise_rounding_does_not_round_its_moisture_twice(lab):
    specify(lab, moisture_content=Limits("", "12"), dry_density=Limits("1786.7"))
    moisture, dry = limits_of(core(lab, readings=CORE | {"W": "450.1", "D": "400"}))
    assert (moisture["with_maximum"], moisture["verdict"]) == ("13", "fail")  # from 12.525
    assert dry["with_minimum"] == "1786.7"  # 2010 / 1.125, as the method reports it


@needs_pango
def test_a_guarded_verdict_prints_its_u_even_when_the_uncertainty_is_not_printed(lab):
    set_repeatability(lab, "0.012")  # U is 0.024 and a little for the weighings: 0.03
    found = specify(lab, GRAVITY, rule="guard-band", specific_gravity=Limits("2.67"))
    run = lab.submit(gravity(lab, "135.00", "753.00"))  # 2.70
    assert "Compared as 2.70; U = 0.03. ✓ Pass" in shown(lab.bench.open(run))
    change(lab, found, GRAVITY, specific_gravity=Limits("2.68"))
    (text,) = pages(pdf_of(lab.approve(run, uncertainty=False)))
    assert "2.70; U = 0.03 It meets the limit, but by less than U. Fail" in text
    assert "Decision rule: Guard band" in text
    assert "U leaves out the calibration of some equipment" in text


def test_a_guard_band_with_no_u_gives_no_verdict_and_the_signer_must_accept_that(lab):
    specify(lab, GRAVITY, rule="guard-band", specific_gravity=Limits("2.00"))
    run = lab.submit(gravity(lab, "135.00", "753.00"))
    assert "its repeatability is not known. ? No verdict" in shown(lab.bench.open(run))
    warnings = sign_off.warnings_to_accept(build_draft(state(run)))
    others = [each.token for each in warnings if "no verdict" not in each.message]
    with pytest.raises(Refused, match="Accept each warning"):
        sign_off.issue(by=lab.supervisor, run_id=run.pk, draft_digest=digest(run), accepted=others)


def test_a_limit_on_a_result_that_the_run_lacks_is_never_a_pass(lab):
    specify(lab, dry_density=Limits("1700"), compaction=Limits("95"))
    run = lab.start(CORES, CORE)
    assert judge_run(state(run)).verdict == "undecided"
    assert "did not give this result. ? No verdict" in shown(lab.bench.open(run))
    specify(lab, name="Stricter", dry_density=Limits("1800"))
    assert judge_run(state(run)).verdict == "fail"


def test_the_budget_is_worked_out_once_for_a_draft_and_otherwise_only_for_a_guard_band(lab):
    specify(lab, dry_density=Limits("1700"))
    run = core(lab)
    with mock.patch.object(budget, "calculate_budgets", wraps=budget.calculate_budgets) as counted:
        lab.bench.open(run)
        assert counted.call_count == 0
    specify(lab, name="Guarded", rule="guard-band", wet_density=Limits("1"))
    with mock.patch.object(budget, "calculate_budgets", wraps=budget.calculate_budgets) as counted:
        build_draft(state(run))
        assert counted.call_count == 1


def test_a_specification_holds_only_for_its_project_its_method_and_its_samples(lab):
    specify(lab, only_for="lot  1", compaction=Limits("95"))
    specify(lab, GRAVITY, name="Sands", specific_gravity=Limits("2.60"))
    details = {"code": "J2", "name": "Dam", "client": lab.client}
    other = register.save(by=lab.manager, record=Project(), details=details)
    for details, count in (
        ({"location": "Lot 1, east"}, 1),
        ({"location": "Lot 12"}, 0),
        ({"location": "Lot 1", "project": other}, 0),
    ):
        assert len(limits_of(core(lab, sample=lab.sample(**details)))) == count


@needs_pango
def test_changing_or_retiring_a_specification_changes_no_issued_certificate(lab):
    found = specify(lab, compaction=Limits("95"))
    certificate = lab.approve(lab.submit(core(lab)))
    page = lab.office.open(certificate)
    before = hashlib.sha256(page.follow("Download the PDF").response.body).digest()
    change(lab, found, compaction=Limits("98"))
    assert shown(lab.office.open(certificate)) == shown(page)
    specifying.retire(by=lab.supervisor, specification=found, reason="Superseded")
    assert "at least 95 % Compared as 95 %" in shown(lab.office.open(certificate))
    assert hashlib.sha256(page.follow("Download the PDF").response.body).digest() == before
    assert not limits_of(core(lab))


@needs_pango
@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.thorough
def test_a_core_with_two_limits_still_fits_on_one_page(lab, paper):
    lab.set(paper=paper)
    specify(lab, compaction=Limits("95"), moisture_content=Limits("10.0", "14.0"))
    assert len(pages(printing.draft_pdf(build_draft(state(core(lab)))))) == 1


def test_a_review_page_goes_stale_when_a_limit_changes(lab):
    found = specify(lab, compaction=Limits("95"))
    run = lab.submit(core(lab))
    seen = digest(run)
    change(lab, found, compaction=Limits("95.0"))
    with pytest.raises(Refused, match="has changed since you opened it"):
        sign_off.issue(by=lab.supervisor, run_id=run.pk, draft_digest=seen, accepted=[])


def test_an_amendment_lists_a_changed_limit_and_verdict(lab):
    found = specify(lab, compaction=Limits("95"))
    run = lab.submit(core(lab))
    amending.reopen(by=lab.supervisor, certificate=issue(lab, run), reason="Wrong layer")
    change(lab, found, compaction=Limits("98"))
    lifecycle.submit(by=lab.technician, run_id=run.pk)
    review = lab.office.open(run).follow("Review it")
    assert "Compaction: verdict Was Pass (at least 95 %); now Fail (at least 98 %)" in review.text
    specify(lab, name="Clause 4.1", wet_density=Limits("2"))
    text = lab.office.open(issue(lab, run)).text
    assert "Wet density: verdict (Clause 4.1) Was not given; now Pass (at least 2 g/mL)" in text


def test_a_snapshot_from_before_specifications_still_prints_and_compares(lab):
    new = build_draft(state(core(lab)))
    stored = {key: value for key, value in new.as_json().items() if key != "conformity"}
    old = read_part(stored, Snapshot)
    assert "1796.2" in printing.as_html(old)
    assert "Decision rule" not in printing.as_html(old)
    assert changes.between(old, new) == []


def test_a_supervisor_adds_changes_and_retires_one_and_the_history_has_it_all(lab):
    lab.set(decimal_mark=",")
    page = lab.office.open(lab.project).follow("Add a specification")
    page = page.press("Save", {COMPACTION: "95,0 %"}, name="<i>R44</i> 3.2")
    assert "<i>R44</i> 3.2 Simple acceptance · Every sample" in page.text
    assert "Compaction Core density at least 95,0 %" in page.text
    first, stale = page.follow("Change <i>"), page.follow("Change <i>")
    assert first.value(COMPACTION) == "95,0"
    first.press("Save", {COMPACTION: "98"}, reason="Variation 4")
    assert "changed since you opened it" in stale.press("Save", reason="Tidying").errors
    page = first.follow("Retire it").press("Retire the specification", reason="Job finished")
    assert "Retired <i>R44</i> 3.2: Job finished" in page.text
    retired, changed, added = audit.history(lab.project)[:3]
    assert ["Compaction (Core density)", "", "at least 95.0 %"] in added.changes
    assert [each[1:] for each in changed.changes] == [["at least 95.0 %", "at least 98 %"]]
    assert (changed.reason, retired.reason) == ("Variation 4", "Job finished")
    with pytest.raises(Refused, match="never deleted"):
        Specification.objects.all().delete()


def test_limits_that_could_not_be_used_are_refused_with_their_cause(lab):
    specify(lab, name="Taken", compaction=Limits("95"))
    for typed, cause in (
        ({}, "at least one result"),
        ({COMPACTION: "98", f"{CORES}-compaction-maximum": "95"}, "swapped"),
        ({COMPACTION: "-95"}, "never negative"),
        ({COMPACTION: ">95"}, "not a number"),
        ({COMPACTION: "95.0000001"}, "at most 6 decimals"),
        ({f"{CORES}-dry_density-minimum": "1,800"}, "ambiguous"),
        ({f"{CORES}-saturation-maximum": "95", "rule": "guard-band"}, "no U for a guard band"),
        ({COMPACTION: "95", "name": "TAKEN"}, "already has a specification called Taken"),
    ):
        form = lab.office.open(f"/projects/{lab.project.pk}/specifications/add/")
        assert cause in form.press("Save", {"name": "New", **typed}).errors
    assert Specification.objects.count() == 1


def test_a_technician_sees_the_limits_but_cannot_set_them(lab):
    found = specify(lab, compaction=Limits("95"))
    text = lab.bench.open(lab.project).text
    assert "at least 95 %" in text
    assert "Add a specification" not in text
    with pytest.raises(PermissionDenied):
        specifying.add(by=lab.technician, project=lab.project, name="Mine", limits={})
    with pytest.raises(PermissionDenied):
        specifying.retire(by=lab.technician, specification=found, reason="It fails")
