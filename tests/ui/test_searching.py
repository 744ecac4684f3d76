"""A search gives the same rows whether or not an index narrows it."""

import pytest

from density.bench.models import Run
from density.bench.views.filters import RunSearch
from density.core import text_index
from density.results.lists.views import SampleSearch
from density.samples import register
from density.samples.models import Project, Sample
from tests.support.tampering import drop_triggers

pytestmark = pytest.mark.each_database


def found(text):
    return sorted(each.reference for each in SampleSearch({"q": text}, Sample.objects.all()).qs)


@pytest.mark.parametrize("rare", [1000, 1, 0])
def test_any_part_of_any_field_is_found(lab, monkeypatch, rare):
    monkeypatch.setattr(text_index, "MAX_INDEXED_ROWS", rare)
    lab.sample(reference='3" core', description="Silty SAND")
    lab.start(sample=lab.sample(reference="BH12/4", location="Quarry", description="sandy clay"))
    lab.sample(reference="50%_a")
    assert found("and") == ['3" core', "BH12/4"]
    assert found("SAND h12/") == found("uarr") == found("-0002") == ["BH12/4"]
    assert found('3"') == found('" cor') == ['3" core']
    assert found("0%_") == ["50%_a"]
    assert found("sand OR") == ['3" core']  # the letters o and r, and no operator
    assert found("gravel") == found("sand*") == found('"sand"') == []
    assert RunSearch({"q": "quarry"}, Run.objects.all()).qs.count() == 1


def test_a_corrected_sample_is_found_by_its_new_words_only(lab):
    sample = lab.sample(reference="first")
    register.correct(by=lab.technician, sample=sample, details={"reference": "second"}, reason="x")
    assert (found("first"), found("second")) == ([], ["second"])


def test_the_index_catches_up_after_a_migration_has_dropped_its_triggers(lab):
    drop_triggers()
    lab.sample(reference="meanwhile")
    text_index.install()
    assert found("meanwhile") == ["meanwhile"]


def test_an_old_project_stays_chosen_though_it_is_not_offered(lab):
    lab.sample(reference="Old one")
    Project.objects.bulk_create(Project(code=f"N{n}", client=lab.client) for n in range(40))
    assert "Bypass" not in lab.bench.open("/samples/").text
    page = lab.bench.open(f"/samples/?project={lab.project.pk}")
    assert page.html.select_one("option[selected]").text == "J1: Bypass"
    assert "Old one" in page.text
