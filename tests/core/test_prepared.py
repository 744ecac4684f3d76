"""Prepared queries lean on the ORM's insides, so the ORM itself says what they must give."""

from django.apps import apps
from django.db.models import F, Model
from django.db.models.signals import post_init, pre_init

from density.bench.models import Reading, Run
from density.core.prepared import Prepared


def contents(record):
    return type(record), {**vars(record), "_state": (record._state.adding, record._state.db)}


def test_it_gives_the_records_that_the_orm_gives(lab):
    run, _ = lab.submitted(), lab.submitted()
    rows = Reading.objects.select_related("by").annotate(of=F("run__number"))
    ours, theirs = Prepared(rows, "run")([run.pk]), list(rows.filter(run=run))
    assert {each.of for each in ours} == {run.number}
    assert [contents(each) for each in ours] == [contents(each) for each in theirs]
    assert [contents(each.by) for each in ours] == [contents(each.by) for each in theirs]


def test_each_record_has_its_own_related_records(lab):
    runs = [lab.submitted(), lab.submitted()]
    found = Prepared(Run.objects.order_by("pk"), "pk")([run.pk for run in runs])
    assert [run.sample.number for run in found] == [run.sample.number for run in runs]


def test_no_model_needs_what_it_skips():
    models = [each for each in apps.get_models() if each.__module__.startswith("density.")]
    assert Reading in models
    for model in models:
        assert model.__init__ is Model.__init__
        assert model.from_db.__func__ is Model.from_db.__func__
        assert not pre_init.has_listeners(model)
        assert not post_init.has_listeners(model)
