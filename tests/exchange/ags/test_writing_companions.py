from fractions import Fraction

import pytest

from density.bench.services import determinations
from density.exchange.ags.figures import significant
from tests.support import companion_runs as runs
from tests.support.companion_runs import OVERSIZE, POINTS, certify_curve
from tests.support.example_lab import ALL_PASSING, T127

from .ags_files import bring_in
from .exported import Exported


def peak(file):
    return list(zip(file.column("CMPG_MAXD"), file.column("CMPG_MCOP"), strict=True))


def points(file):
    return [(r["CMPT_TESN"], r["CMPT_MC"], r["CMPT_DDEN"]) for r in file.groups["CMPT"]]


@pytest.mark.thorough
def test_two_of_each_test_on_one_sample_pass_the_checker(lab, checked):
    sample = bring_in(lab)[1]
    lab.set(decimal_mark=",")
    core, tin = lab.certificate(sample=sample), runs.certify_t265(lab, sample)
    runs.certify_t85(lab, sample)
    plain = certify_curve(lab, sample=sample, particle_density="2.80")
    corrected = certify_curve(lab, sample=sample, **OVERSIZE)
    file = checked(lab.project)
    assert [(row["SPEC_REF"], row["LNMC_MC"]) for row in file.groups["LNMC"]] == [
        (core.run.number, "11.9"),
        (tin.run.number, "11.8"),
    ]
    # 2.741 × 0.997541, which is water at 23 °C in the CIPM table.
    assert (file.column("LPDN_PDEN"), file.column("LPDN_TYPE")) == (["2.734"], ["WIRE BASKET"])
    assert "Bulk specific gravity = 2.660" in file.column("LPDN_REM")[0]
    assert file.column("AWAD_WTAB") == ["1.1"]
    assert peak(file) == [("1.97", "12"), ("2.03", "11")]
    assert file.column("CMPG_PDEN") == ["#2.80", ""]
    assert file.column("CMPG_METH")[0].endswith(": AASHTO T 99, Method A, standard")
    parents = [row["SPEC_REF"] for row in file.groups["CMPT"]]
    assert parents == [plain.run.number] * 5 + [corrected.run.number] * 5
    assert file.notes == []


def test_points_go_by_moisture_under_their_own_numbers_without_one_set_aside(lab):
    spoilt = POINTS[2] | {"mould_and_soil": "3000", "W": "132.6"}
    run = runs.start_curve(lab, POINTS[4], spoilt, *POINTS[:4])
    determinations.set_aside(by=lab.technician, run_id=run.pk, number=2, reason="Spilt")
    lab.approve(lab.submit(run))
    assert points(Exported(lab.project)) == [
        ("3", "10.0", "1.857"),
        ("4", "11.0", "1.959"),
        ("5", "12.0", "1.972"),
        ("6", "13.0", "1.969"),
        ("1", "14.0", "1.925"),
    ]


def test_only_a_corrected_maximum_is_said_to_be_off_its_points(lab):
    certify_curve(lab)
    certify_curve(lab, **OVERSIZE)
    file = Exported(lab.project)
    caution = "The points are as measured, and peak at 1973 kg/m3 and 11.6 %. CMPG_MAXD does not"
    assert [caution in text for text in file.column("CMPG_REM")] == [False, True]
    assert [caution in text for text in file.column("CMPT_REM")] == [False] * 5 + [True] * 5
    assert points(file)[:5] == points(file)[5:]


def test_a_peak_read_by_hand_is_sent_and_is_rounded_once(lab):
    # These print as 1975 and 11.5, which would round again to 1.98 and 12.
    by_hand = {"hand_max_dry_density": "1974.6", "hand_optimum_moisture": "11.46"}
    certify_curve(lab, hand_reason="A flat top", **by_hand)
    file = Exported(lab.project)
    assert peak(file) == [("1.97", "11")]
    (remarks,) = file.column("CMPG_REM")
    assert "rounded from 11.46, which is the certificate's 11.5 %" in remarks
    assert "A flat top" in remarks
    assert "does not lie" not in remarks


def test_a_fitted_peak_is_rounded_once(lab):
    # Symmetrical about 13.46 %, which prints as 13.5. Each mass is dry density × (1 + w) + 1125.
    dry = {"9.46": 1700, "11.46": 1780, "13.46": 1800, "15.46": 1780, "17.46": 1700}
    even = [
        {
            "mould_and_soil": f"{density * (1 + float(w) / 100) + 1125:.3f}",
            "tare": "0",
            "W": f"{100 + float(w):.2f}",
            "D": "100",
        }
        for w, density in dry.items()
    ]
    certify_curve(lab, *even)
    assert peak(Exported(lab.project)) == [("1.80", "13")]


def test_a_particle_density_from_a_certificate_is_not_marked_as_assumed(lab):
    sample = lab.sample()
    run = lab.start("rms-t127", *T127, options=ALL_PASSING, sample=sample)
    measured = lab.approve(lab.submit(run))
    certify_curve(lab, sample=sample, particle_test=measured.number)
    (row,) = Exported(lab.project).groups["CMPG"]
    assert row["CMPG_PDEN"] == "2.67"
    assert f"CMPG_PDEN is from certificate {measured}." in row["CMPG_REM"]


@pytest.mark.parametrize(
    ("value", "written"),
    [
        ("7", "7.0"),
        ("9.94", "9.9"),
        ("9.96", "10"),
        ("12.5", "12"),
        ("0.5", "0.50"),
        ("104", "100"),
    ],
)
def test_two_significant_figures(value, written):
    assert significant(Fraction(value), 2) == written
