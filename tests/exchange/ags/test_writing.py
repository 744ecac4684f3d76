import io
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from density.bench.services import determinations
from density.exchange.ags import dictionary, reading, writing
from density.exchange.ags.plain_text import to_ascii
from density.methods.catalogue import methods
from density.methods.declaration import Ags4
from density.results.certificates import amending
from density.samples import register
from density.samples.models import Project
from labsite import demo
from tests.support.example_lab import ALL_PASSING, CORE, PASSWORD, T100, T127, WEIGHED

from .ags_files import MILL_RACE, QUARRY_LANE, altered, bring_in, real
from .exported import Exported, groups_of

KEYS = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")
# V = 154.5 / 0.997 mL: dry 2.557, SSD 2.592 g/mL; absorption 5.5 / 396.2 = 1.39 %.
T129 = {"pycnometer": "F1", "dish": "100.0", "dish_ssd": "501.7", "dish_dry": "496.2"}
T129 |= {"D": "668.4", "C": "915.6", "T": "25"}
# Apparent 299.93 / 112.19 = 2.6734; bulk 299.93 / 116.02 = 2.5852; absorption 1.28 %.
B15 = {"pycnometer": "F1", "E": "171.42", "B": "475.18", "C": "857.61", "A": "471.35"}
B15 |= {"D": "669.87", "T": "25"}
RUNS = {
    "core-displacement": ([CORE], {}),
    "aashto-t100": ([T100], WEIGHED),
    "rms-t127": (T127, ALL_PASSING),
    "rms-t129": ([T129], {}),
    "tmh1-b15": ([B15], {"size": "large"}),
}


def certify(lab, method, *columns, sample=None, whole_run=None, **options):
    usual, chosen = RUNS[method]
    run = lab.start(method, *(columns or usual), options=chosen | options, sample=sample)
    if whole_run:
        lab.enter(run, whole_run, 0)
    return lab.approve(lab.submit(run))


def keys_in(rows):
    return [tuple(row[key] for key in KEYS) for row in rows]


@pytest.mark.thorough
def test_every_method_goes_to_its_group_under_the_clients_keys(lab, checked):
    samples = bring_in(lab)
    for method in RUNS:
        certify(lab, method, sample=samples[1])
    file = checked(lab.project)
    # 2.70 × 0.998207 = 2.695, and 2.673 × 0.997047 = 2.6651.
    assert file.column("LPDN_PDEN") == ["2.70", "2.67", "2.56", "2.665"]
    assert file.column("LPDN_TYPE") == ["FLASK", "LARGE PYK", "FLASK", "LARGE PYK"]
    assert file.column("AWAD_WTAB") == ["1.4", "1.3"]
    (core,) = file.groups["LDEN"]
    assert (core["LDEN_MC"], core["LDEN_BDEN"], core["LDEN_DDEN"]) == ("11.9", "2.01", "1.80")
    assert "rounded from the certificate's 1796.2 kg/m3" in core["LDEN_REM"]
    assert file.column("LNMC_MC") == ["11.9"]
    assert "Particle density, SSD = 2.59 g/mL" in file.column("LPDN_REM")[2]
    assert set(keys_in(file.groups["LPDN"])) == {("BH1", "2.00", "2 ", "NU", "")}
    assert file.column("PROJ_ID") == ["Q-2291"]
    assert {"ABBR_HDNG": "SAMP_TYPE", "ABBR_CODE": "NU", "ABBR_DESC": "Undefined"} in file.groups[
        "ABBR"
    ]
    assert file.notes == []


@pytest.mark.thorough
def test_samples_from_ags3_go_back_as_ags4_under_their_keys(lab, checked):
    certify(lab, "core-displacement", sample=bring_in(lab, MILL_RACE)[0])
    file = checked(lab.project)
    assert keys_in(file.groups["SAMP"]) == [
        ("BH1", "0.50", "007", "B", ""),
        ("BH1", "2.50", "2", "U", ""),
        ("TP/2", "1.00", "", "D", ""),
    ]
    assert keys_in(file.groups["LDEN"]) == [("BH1", "0.50", "007", "B", "")]
    assert (file.column("PROJ_ID"), file.notes) == (["M-418"], [])
    assert bring_in(lab, file.content) == []


@pytest.mark.each_database
def test_a_long_description_is_registered_and_sent_back_whole(lab):
    description = "Stiff fissured CLAY. " * 95 + "Ends."
    assert bring_in(lab, altered("Grey SILT", description))[2].description == description
    assert Exported(lab.project).column("SAMP_DESC")[2] == description


def test_an_export_reads_back_with_the_same_keys_and_adds_nothing(lab):
    bring_in(lab)
    own = lab.sample(reference="Bag 4", location="Pit é", depth=Decimal("1.5"))
    lab.certificate(sample=own)
    content = Exported(lab.project).content
    assert [tuple(row.keys) for row in reading.read(content).samples] == [
        *(tuple(row.keys) for row in reading.read(QUARRY_LANE).samples),
        ("Pit e", "1.50", "Bag 4", "", own.number),
    ]
    assert bring_in(lab, content) == []


@pytest.mark.parametrize(
    ("method", "changes", "options", "certified", "density", "water"),
    [
        # Water, from the CIPM table: 0.998207 at 20 °C, 0.999975 at 4 °C, 0.995649 at 30 °C.
        ("aashto-t100", {}, {"decimals": "3"}, "2.699", "2.694", "0.998207 Mg/m3 (water at 20 "),
        ("aashto-t100", {}, {"decimals": "3", "basis": "4"}, "2.695", "2.695", "0.999975"),
        ("tmh1-b15", {"T": "30"}, {"basis": "test"}, "2.673", "2.661", "0.995649"),
        ("tmh1-b15", {"T": "30"}, {"basis": "25"}, "2.670", "2.662", "0.997047"),
        ("tmh1-b15", {"T": "26"}, {"basis": "test"}, "2.673", "2.665", "0.997047"),
    ],
)
@pytest.mark.thorough
def test_a_relative_density_is_converted_with_the_water_that_it_is_relative_to(
    lab, method, changes, options, certified, density, water
):
    certify(lab, method, RUNS[method][0][0] | changes, **options)
    (row,) = Exported(lab.project).groups["LPDN"]
    assert row["LPDN_PDEN"] == density
    assert f"x {water}" in row["LPDN_REM"]
    assert f"rounded from the certificate's {certified}" in row["LPDN_REM"]


def test_a_determination_that_was_set_aside_has_no_say_in_the_water(lab):
    options = {"size": "large", "basis": "test"}
    run = lab.start("tmh1-b15", B15 | {"T": "10"}, B15 | {"T": "30"}, options=options)
    determinations.set_aside(by=lab.technician, run_id=run.pk, number=1, reason="Too cold")
    lab.approve(lab.submit(run))
    assert Exported(lab.project).column("LPDN_PDEN") == ["2.661"]


def test_the_combined_result_is_the_samples(lab):
    coarse = {"coarse_percent": "50", "coarse_apparent": "2.90", "coarse_source": "T 85, ours"}
    certify(lab, "aashto-t100", whole_run=coarse, coarse="yes")
    (row,) = Exported(lab.project).groups["LPDN"]
    assert row["LPDN_PDEN"] == "2.79"  # 100 / (50 / 2.90 + 50 / 2.6994) = 2.80; × 0.998207
    assert "Specific gravity, passing 4.75 mm = 2.70" in row["LPDN_REM"]


def test_a_departure_goes_with_its_result(lab):
    certify(lab, "rms-t129", T129 | {"T": "28"})
    file = Exported(lab.project)
    assert "28 degC" in file.column("LPDN_DEV")[0]
    assert file.column("AWAD_DEV") == file.column("LPDN_DEV")


def test_only_standing_certificates_are_sent_and_an_amendment_keeps_its_key(lab):
    amended, withdrawn = lab.certificate(), lab.certificate()
    lab.submitted()
    signed = {"by": lab.supervisor, "password": PASSWORD, "reason": "Misread"}
    amending.withdraw(certificate=withdrawn, **signed)
    amending.reopen(certificate=amended, by=lab.supervisor, reason="Misread")
    lab.enter(amended.run, {"A": "1390"}, reason="Misread")
    lab.approve(lab.submit(amended.run))
    (row,) = Exported(lab.project).groups["LDEN"]
    assert (row["SPEC_REF"], row["LDEN_BDEN"]) == (amended.run.number, "2.00")
    assert f"which replaces {amended}" in row["LDEN_REM"]


@pytest.mark.thorough
def test_samples_from_anywhere_export_validly_whatever_was_typed(lab, checked):
    lab.set(decimal_mark=",", accreditation="Accredited\r\nNo. 12", name="Laboratoire d’Évry")
    twins = [lab.sample(reference="7"), lab.sample(reference="7")]
    odd = lab.sample(
        reference='a","b',
        location="Скв 1",
        description='3" core, 20°C',
        condition='wet,|\nsoft",',
        sampled_on=date(2024, 2, 29),
    )
    for sample in (*twins, twins[0], odd):
        lab.certificate(sample=sample)
    file = checked(lab.project)
    assert file.content.isascii()
    assert file.column("SAMP_DESC")[2] == '3" core, 20 degC'
    assert file.column("LDEN_BDEN") == ["2.01"] * 4
    assert file.notes == [
        f"AGS4 needs a location, so these samples are under “NOT GIVEN”: {twins[0]}, {twins[1]}.",
        "AGS4 is ASCII, so other scripts are written as codes such as [U+0416], in LOCA_ID.",
    ]


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("1½″ ± 2 µm", '1 1/2" +/- 2 um'),
        ("10³ kg/m³", "10^3 kg/m3"),
        ("Große\u00a0Straße\tNº 3", "Grosse Strasse No 3"),
        ("a ≠ b ≮ c", "a [U+2260] b [U+226E] c"),
    ],
)
def test_text_in_ascii_means_what_it_did(text, written):
    assert to_ascii(text) == written


@pytest.mark.parametrize("samples", [0, 1])
def test_a_project_with_no_results_yet_exports_validly(lab, checked, samples):
    for _ in range(samples):
        lab.sample(location="Pit 1")
    register.void(by=lab.technician, sample=lab.sample(), reason="A slip")
    assert len(checked(lab.project).groups.get("SAMP", [])) == samples


def test_keys_that_broke_the_rules_go_back_unchanged_in_a_valid_file(lab, checked):
    content = altered('"2.00","2 ","NU",""', '"2.0","2 ","XX","QL-31"')
    lab.certificate(sample=bring_in(lab, content)[1])
    file = checked(lab.project)
    assert keys_in(file.groups["LDEN"]) == [("BH1", "2.0", "2 ", "XX", "QL-31")]
    assert [note.split(",")[0] for note in file.notes] == [
        "The client's SAMP_TOP is not always to two decimals",
        "More than one sample has the same SAMP_ID",
    ]


def test_a_sample_certified_at_another_depth_keeps_the_clients_and_is_pointed_out(lab):
    sample = bring_in(lab)[0]
    register.correct(by=lab.technician, sample=sample, details={"depth": 5}, reason="The bag")
    certificate = lab.certificate(sample=sample)
    file = Exported(lab.project)
    assert file.groups["LDEN"][0]["SAMP_TOP"] == "0.50"
    assert file.notes[0].endswith(f"the same samples: {sample} on {certificate}.")


@pytest.mark.parametrize("declared", [None, Ags4({"LPDN_PDEN": ("moisture_content",)})])
def test_a_method_with_no_place_in_ags4_is_left_out_and_named(lab, monkeypatch, declared):
    certificate = lab.certificate(sample=lab.sample(location="Pit 1"))
    core = methods()["core-displacement"]
    monkeypatch.setitem(methods(), core.id, replace(core, ags4=declared))
    file = Exported(lab.project)
    assert not set(file.groups) & set(dictionary.RESULTS)
    assert file.notes == [
        "These certificates are left out, as their method has no place in AGS4: "
        f"{certificate} (Field version of Test Method 102)."
    ]


def test_an_export_takes_the_same_queries_however_many_samples(lab, django_assert_max_num_queries):
    for sample in (bring_in(lab)[0], lab.sample()):
        lab.certificate(sample=sample)
    with django_assert_max_num_queries(10):
        writing.write(lab.project, io.BytesIO())


def test_headings_have_the_standard_dictionarys_types_and_units():
    import python_ags4

    path = Path(python_ags4.__file__).with_name("Standard_dictionary_v4_1_1.ags")
    rows = groups_of(path.read_text("latin-1").encode())["DICT"]
    standard = {(r["DICT_GRP"], r["DICT_HDNG"]): (r["DICT_DTYP"], r["DICT_UNIT"]) for r in rows}
    standard["SAMP", "SAMP_DTIM"] = ("DT", "yyyy-mm-dd")  # the register has no time of day
    ours = {(g, h.name): (h.type, h.unit) for g, each in dictionary.GROUPS.items() for h in each}
    assert ours == {name: standard[name] for name in ours}


@pytest.mark.thorough
def test_the_demo_exports_validly_and_says_that_it_is_made_up(db, checked):
    demo.fill()
    file = checked(Project.objects.get(code="DEMO"))
    assert {*dictionary.RESULTS, "CMPT"} <= set(file.groups)
    assert file.column("TRAN_STAT") == ["Demo: made-up data"]


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("bgs_19-1316.ags", 20),
        ("bgs_A112794-47_extract.ags", 241),
        ("bgs_wigan_depot_extract.ags", 571),
    ],
)
def test_a_real_file_goes_back_valid_with_its_keys_unchanged(lab, checked, name, count):
    samples, sent = bring_in(lab, real(name)), keys_in(groups_of(real(name))["SAMP"])
    for method, sample in zip(RUNS, samples[:: count // 5], strict=False):
        certify(lab, method, sample=sample)
    file = checked(lab.project)
    assert len(samples) == count
    assert keys_in(file.groups["SAMP"]) == sent
    assert keys_in(file.groups["LDEN"] + file.groups["LPDN"]) == sent[:: count // 5][:5]
    assert file.notes == []
