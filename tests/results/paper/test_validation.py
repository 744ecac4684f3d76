from fractions import Fraction

from density.methods.standards import rms_t129


def test_the_page_recomputes_every_case(lab):
    assert "All 80 worked cases agree" in lab.visit(lab.viewer).open("/validation/").text


def test_an_installation_that_calculates_wrongly_is_told_so(lab, monkeypatch):
    monkeypatch.setattr(rms_t129, "WATER_AT_25", Fraction("0.99"))  # the method's own misprint
    page = lab.bench.open("/validation/")
    assert "3 of 80 worked cases do not agree" in page.errors
    assert "Particle density, dry 2.56 2.54" in page.text
