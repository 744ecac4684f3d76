"""Every search and text filter ignores case and accents, alike on each database."""

import sqlite3
import unicodedata
from contextlib import closing

import pytest
from django.db import connection

from density.bench.models import Run
from density.bench.views.filters import RunSearch
from density.core import folding, text_index
from density.exchange.imports.samples import importing
from density.lab.audit.views import AuditSearch
from density.lab.models import AuditEntry, Lab
from density.samples import register
from density.samples.models import Client, Sample
from tests.support.tampering import sql

from .test_searching import found

pytestmark = pytest.mark.each_database

DECOMPOSED = unicodedata.normalize("NFD", "Rivière Salée")
# What is stored, and words that must find it and no other.
PLACES = {
    "Écluse Grünfeld": ["écluse", "GRÜNFELD", "ecluse", "grunfeld", "E\u0301CLUSE", "ÉC", "üN"],
    "Chateau Vieux": ["château", "CHÂT", "viéu"],
    DECOMPOSED: ["rivière", "SALEE", "ÈRE"],
    "Große Straße": ["STRASSE", "straße", "GROẞE", "ß"],
    "Tromsø Værft": ["tromso", "TROMSØ", "vaerft", "Æ"],
    "Łódź": ["lodz", "ŁÓDŹ", "dź"],
    "Đường Nguyễn Huệ": ["duong nguyen", "ĐƯỜNG", "HUỆ"],
    "Щёлково": ["щелково", "ЩЁЛК", "щ"],
    "Οδός Αθηνάς": ["ΟΔΟΣ", "οδοσ", "αθηνας", "ΘΉ"],
    "Işık İzmir": ["isik", "IŞIK", "izmir", "İZM"],
    "Val d’Or – 10 m³": ["d'or", "D’OR", "m3"],
    "東京 Ｐ４": ["東京", "p4"],
}


def bring_in(lab, rows):
    content = "\n".join(["Reference,Location", *rows]).encode()
    listed = importing.read(content, Lab.current())
    importing.import_samples(by=lab.technician, project=lab.project, listed=listed, origin="a.csv")


@pytest.mark.parametrize("rare", [1000, 0], ids=["by the index", "by a scan"])
@pytest.mark.parametrize("route", ["typed", "imported"])
def test_a_word_is_found_however_it_is_written(lab, monkeypatch, rare, route):
    monkeypatch.setattr(text_index, "MAX_INDEXED_ROWS", rare)
    references = {place: f"K{n}x" for n, place in enumerate(PLACES, 50)}
    if route == "typed":
        for place, reference in references.items():
            lab.sample(reference=reference, location=place, description="")
    else:
        bring_in(lab, [f"{reference},{place}" for place, reference in references.items()])
    wanted = {word: [references[place]] for place, words in PLACES.items() for word in words}
    assert {word: found(word) for word in wanted} == wanted
    assert found("ecluses") == found("％") == found("é_") == []


def test_the_database_folds_every_character_as_python_does(db):
    codes = (*range(1, 0x3400), *range(0xAC00, 0xAC40), *range(0xFB00, 0xFFF0), 0x1D400, 0x1F600)
    characters = [chr(code) for code in codes if unicodedata.category(chr(code)) != "Cn"]
    texts = [" ".join(characters[n : n + 40]) for n in range(0, len(characters), 40)]
    query = f"SELECT {folding.folded_sql('t')} FROM (SELECT CAST(%s AS text) AS t) AS one"
    assert [sql(query, text)[0][0] for text in texts] == [folding.fold(text) for text in texts]


def test_a_correction_is_found_by_its_new_words_only(lab):
    sample = lab.sample(reference="K1", location="Écluse")
    for location, old, new in (("Pré Noël", "ecluse", "noel"), ("Weir", "noel", "wéir")):
        register.correct(
            by=lab.technician, sample=sample, details={"location": location}, reason="x"
        )
        assert (found(old), found(new)) == ([], ["K1"])


def test_other_lists_and_the_audit_trail_ignore_them_too(lab):
    lab.start(sample=lab.sample(reference="K1", location="Écluse Grünfeld"))
    register.save(by=lab.technician, record=Client(), details={"name": "Société Émeraude"})
    assert RunSearch({"q": "ECLUSE"}, Run.objects.all()).qs.count() == 1
    assert "Société Émeraude" in lab.bench.open("/clients/?q=societe+émeraude").text
    entries = AuditEntry.objects.all()
    for word in ("GRÜNFELD", "grunfeld"):  # it is only among an entry's changes
        assert [each.code for each in AuditSearch({"q": word}, entries).qs] == ["registered"]
    assert not AuditSearch({"q": "u00fc"}, entries).qs


def test_the_search_box_opens_the_one_sample_or_instrument_so_named(lab):
    def opened(text):
        return lab.bench.open(f"/find/?q={text}").path

    short, _ = lab.sample(reference="É1"), lab.sample(reference="É12")
    assert opened("e1") == opened("%C3%A91") == short.get_absolute_url()
    lab.sample(reference="e1")
    assert opened("e1") == "/samples/"
    slashed, plain = lab.instrument("oven", "ØVN"), lab.instrument("oven", "OVN")
    assert opened("%C3%B8vn") == slashed.get_absolute_url()
    assert opened("ovn") == plain.get_absolute_url()


def test_an_index_from_an_earlier_release_is_replaced(lab):
    lab.sample(reference="K1", location="Écluse Grünfeld")
    if connection.vendor == "postgresql":
        sql("SET CONSTRAINTS ALL IMMEDIATE")
        sql("DROP FUNCTION densitylab_fold CASCADE")
        sql("CREATE INDEX samples_sample_text ON samples_sample (UPPER(location))")
    else:
        sql("DROP TRIGGER samples_sample_text_add")
        sql("DROP TABLE samples_sample_text")
        sql("CREATE VIRTUAL TABLE samples_sample_text USING fts5(location, tokenize=trigram)")
    text_index.install()
    lab.sample(reference="K2", location="Écluse Basse")
    assert found("ecluse") == ["K1", "K2"]
    assert len(text_index.find_ids(Sample, ["location"], "grunfeld", 9)) == 1


def test_the_index_narrows_a_search_of_accented_samples(
    lab, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(text_index, "FOLDED_AT_A_TIME", 4)
    with django_capture_on_commit_callbacks(execute=True):
        bring_in(lab, [f"K{n},Écluse {n}" for n in range(10)])
    typed = lab.sample(location="Pré Noël")
    assert text_index.find_ids(Sample, ["location"], "noel", 99) == [typed.pk]
    if connection.vendor == "postgresql":
        sql("SET LOCAL enable_seqscan = off")
        rows = Sample.objects.filter(text_index.containing(["location"], "noel"))
        assert "samples_sample_text" in rows.explain()


@pytest.mark.skipif(connection.vendor != "sqlite", reason="It is about the SQLite file.")
@pytest.mark.skipif(sqlite3.sqlite_version_info < (3, 36), reason="It cannot copy to memory.")
def test_another_program_can_still_write_to_the_file(lab):
    lab.sample(reference="K1")
    with closing(sqlite3.connect(":memory:")) as other:
        other.deserialize(_without_wal(connection.connection.serialize()))
        assert other.execute("UPDATE samples_sample SET location = 'Écluse'").rowcount == 1


def _without_wal(file):
    """A database in memory cannot have a WAL, which two bytes of its header ask for."""
    return file[:18] + b"\1\1" + file[20:]
