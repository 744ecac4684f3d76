"""Every warning at its boundary: silent on the limit, raised just past it."""

import pytest

from .sample_runs import (
    b15,
    b15_small,
    calibration,
    codes,
    core,
    only,
    pairs,
    stops,
    t100,
    t100_filling,
    t127,
    t127_kerosene,
    t127_natural,
    t129,
)

DEPARTURE, NOT_ONE = True, False
DRY_2000 = "W=440 D=400 A=2200 V=1000"
DRY_2100 = "W=420 D=400 A=2205 V=1000 rounding=final"
WET_22 = "W=488 D=400 V=1540 rounding=final"
COARSE = "coarse_percent=40 coarse_"

BOUNDARIES = [
    # The run, the code, readings on the limit, readings past it, and whether that is a departure.
    (t127, "temperature", "T=23", "T=22.9", DEPARTURE),
    (t127, "temperature", "T=27", "T=27.1", DEPARTURE),
    (t127, "temperature", "T=24 T_fill=23", "T=24 T_fill=22.9", DEPARTURE),
    (t127, "temperature", "T=26 T_fill=27", "T=26 T_fill=27.1", DEPARTURE),
    (t129, "temperature", "T=24", "T=23.9", DEPARTURE),
    (t129, "temperature", "T=26", "T=26.1", DEPARTURE),
    (t129, "temperature", "T_fill=24", "T_fill=23.9", DEPARTURE),
    (t129, "temperature", "T_fill=26", "T_fill=26.1", DEPARTURE),
    (t100, "temperature", "Tx=18", "Tx=17.9", DEPARTURE),
    (t100, "temperature", "Tx=30", "Tx=30.1", DEPARTURE),
    (t100_filling, "temperature", "Ti=18", "Ti=17.9", DEPARTURE),
    (calibration, "temperature", "Ti=30", "Ti=30.1", DEPARTURE),
    (t127, "temperature-gap", "T=24 T_fill=26", "T=24 T_fill=26.1", DEPARTURE),
    (t127_kerosene, "temperature-gap", "T_fill=26", "T_fill=26.1", DEPARTURE),
    (t129, "temperature-gap", "T=26 T_fill=25", "T=26 T_fill=24.9", DEPARTURE),
    (b15, "temperature-gap", "T_fill=24", "T_fill=23.9", DEPARTURE),
    (t100, "temperature-gap", "T_fill=21", "T_fill=21.1", DEPARTURE),
    (t127, "time", "soak_h=20", "soak_h=19.9", DEPARTURE),
    (t127, "time", "boil_min=10", "boil_min=9.9", DEPARTURE),
    (t129, "time", "oven_h=18", "oven_h=18.1", DEPARTURE),
    (t129, "time", "boil_h=1", "boil_h=0.9", DEPARTURE),
    (t129, "time", "soak_h=24", "soak_h=23.9", DEPARTURE),
    (b15, "time", "soak_h=20", "soak_h=19.9", DEPARTURE),
    (b15, "time", "soak_h=28", "soak_h=28.1", DEPARTURE),
    (b15, "time", "soak_h=2 naturally_soaked=yes", "soak_h=2 naturally_soaked=no", DEPARTURE),
    (t100, "time", "oven_h=12", "oven_h=11.9", DEPARTURE),
    (t100, "time", "oven_h=4 constant_mass=yes", "oven_h=4", DEPARTURE),
    (t100, "time", "soak_h=12", "soak_h=11.9", DEPARTURE),
    (t100, "time", "boil_min=10", "boil_min=0", DEPARTURE),
    (t129, "sample-size", "B=300.0 A=296.0 C=853.0", "B=299.9 A=296.0 C=853.0", DEPARTURE),
    (t129, "sample-size", "B=500.0 A=493.0 C=976.0", "B=500.1 A=493.0 C=976.0", DEPARTURE),
    (b15, "sample-size", "A=411.42 B=414.00 C=820.00", "A=411.41 B=414.00 C=820.00", DEPARTURE),
    (b15_small, "sample-size", "A=51.204 C=143.480", "A=51.203 C=143.480", DEPARTURE),
    (t100, "sample-size", "Wo=25.00 Wb=675.70", "Wo=24.99 Wb=675.70", DEPARTURE),
    (
        t100,
        "sample-size",
        "vessel=bottle Wo=10.000 Wa=77.000 Wb=83.300",
        "vessel=bottle Wo=9.999 Wa=77.000 Wb=83.300",
        DEPARTURE,
    ),
    (core, "sample-size", "length=125", "length=124.9", DEPARTURE),
    (core, "sample-size", "length=150 tare=50", "length=150 tare=50.1", DEPARTURE),
    (t127, "resolution", "M2=915.0", "M2=915", DEPARTURE),
    (t129, "resolution", "D=668.0", "D=668", DEPARTURE),
    (b15, "resolution", "E=171.40", "E=171.4", DEPARTURE),
    (t100, "resolution", "Wo=54.000", "Wo=54.0", DEPARTURE),
    (calibration, "resolution", "Wi=137.20", "Wi=137.2", DEPARTURE),
    (t100, "unusual", "Wo=48.00 Wb=688.00", "Wo=47.99 Wb=687.99", NOT_ONE),  # 2.40
    (t100, "unusual", "Wo=60.00 Wb=700.00", "Wo=60.01 Wb=700.01", NOT_ONE),  # 3.00
    (t129, "unusual", "A=400.0 B=420.0", "A=400.0 B=420.1", NOT_ONE),  # absorption 5 %
    (b15, "unusual", "A=471.42 B=486.42", "A=471.42 B=486.43", NOT_ONE),  # absorption 5 %
    (b15_small, "unusual", "A=61.204 C=150.879", "A=61.204 C=150.880", NOT_ONE),  # 3.00
    (t129, "unusual", "A=440.0 B=450.0 C=968.8", "A=440.0 B=450.0 C=968.9", NOT_ONE),  # SSD 3.00
    (core, "unusual", "A=1300 V=1000", "A=1299 V=1000", NOT_ONE),
    (core, "unusual", "W=420 D=400 A=2500 V=1000", "W=420 D=400 A=2501 V=1000", NOT_ONE),
    (core, "unusual", "W=404 D=400", "W=403.9 D=400", NOT_ONE),
    (core, "unusual", "W=640 D=400 V=875", "W=640.1 D=400 V=875", NOT_ONE),
    # Compaction of 80 and 105 %, from dry densities of 2000 and 2100 kg/m³.
    (
        core,
        "unusual",
        f"{DRY_2000} max_dry_density=2500",
        f"{DRY_2000} max_dry_density=2501",
        NOT_ONE,
    ),
    (
        core,
        "unusual",
        f"{DRY_2100} max_dry_density=2000",
        f"{DRY_2100} max_dry_density=1999",
        NOT_ONE,
    ),
    (core, "unusual", "particle_density=2.40", "particle_density=2.39", NOT_ONE),
    (core, "unusual", "particle_density=3.00", "particle_density=3.01", NOT_ONE),
    (t100, "unusual", f"{COARSE}apparent=2.40", f"{COARSE}apparent=2.39", NOT_ONE),
    (t100, "unusual", f"{COARSE}apparent=3.00", f"{COARSE}apparent=3.01", NOT_ONE),
    (b15, "unusual", f"{COARSE}bulk=2.20", f"{COARSE}bulk=2.19", NOT_ONE),
    (b15, "unusual", f"{COARSE}absorption=5", f"{COARSE}absorption=5.1", NOT_ONE),
    (t127, "sample-size", "M2=612.6 M3=1534.4", "M2=612.5 M3=1534.4", DEPARTURE),
    (
        t127_natural,
        "sample-size",
        "dry_soil=200.0 M3=1535.7",
        "dry_soil=199.9 M3=1535.7",
        DEPARTURE,
    ),
    # 2.70 g/mL particles at 2700 / 1.54 kg/m³ have e = 0.54, which 22 % of water fills to 110 %.
    (core, "oversaturated", f"{WET_22} A=3294", f"{WET_22} A=3295", NOT_ONE),
    # Dry density 2000 kg/m³ and 10 % of water fill the voids of 2.5 g/mL particles exactly.
    (
        core,
        "oversaturated",
        "W=440 D=400 A=2200 V=1000 particle_density=2.5",
        "W=440 D=400 A=2200 V=1000 particle_density=2.499",
        NOT_ONE,
    ),
]


@pytest.mark.parametrize(
    ("run", "code", "on", "past", "departure"),
    BOUNDARIES,
    ids=[f"{run.method.id} {code} {past}" for run, code, _, past, _ in BOUNDARIES],
)
def test_warning_starts_just_past_its_limit(run, code, on, past, departure):
    assert codes(run(**pairs(on))) == set()
    outcome = run(**pairs(past))
    finding = only(outcome, code)
    assert (finding.level, finding.departure) == ("warn", departure)
    assert outcome.results


def test_bulk_density_has_its_own_usual_range():
    # 300 g of dry sand takes 124 g of water's place, and 136 or 137 g with its pores.
    sand = {"A": "471.42", "C": "845.87"}
    assert not b15(**sand, B="483.42").findings  # 2.206
    assert "bulk relative density of 2.190" in only(b15(**sand, B="484.42"), "unusual").message


@pytest.mark.parametrize(
    ("run", "key", "value", "code", "readings"),
    [
        (t127, "t127_soak", "16", "time", "soak_h=16"),
        (t129, "t129_portion_high", "600", "sample-size", "B=550.0 A=543.0 C=1006.0"),
        (b15_small, "b15_small_portion", "15", "sample-size", "A=48.204 C=141.600"),
        (t100, "t100_temperature_high", "35", "temperature", "Tx=33"),
        (t100, "usual_apparent_high", "3,5", "unusual", "Wo=64.00 Wb=704.00"),
        (core, "usual_core_moisture_high", "120", "unusual", "W=800 V=930"),
        (core, "usual_core_compaction_high", "110", "unusual", "max_dry_density=1660"),
        (core, "core_assumed_particle_density", "2.90", "oversaturated", "V=595"),
        (core, "core_assumed_saturation", "115", "oversaturated", "V=595"),
        (t127, "t127_portion", "150", "sample-size", "M2=612.5 M3=1534.4"),
    ],
)
def test_lab_can_move_a_limit_that_is_its_own(run, key, value, code, readings):
    assert key in [limit.key for limit in run.method.limits]
    assert codes(run(**pairs(readings))) == {code}
    assert codes(run(limits={key: value}, **pairs(readings))) == set()


def test_lab_limit_that_is_no_number_falls_back_to_the_default():
    assert "at least 20 h" in only(t127(limits={"t127_soak": "long"}, soak_h="19"), "time").message


def test_finding_says_what_is_wrong_the_limit_and_the_clause():
    finding = only(t127(T="29"), "temperature")
    assert (finding.determination, finding.readings) == (1, ("T",))
    assert all(part in finding.message for part in ("29 °C", "23 to 27 °C", "§5e"))


@pytest.mark.parametrize(
    ("run", "readings", "words"),
    [
        (t127, "soak_h=1", "was 1 h; §5c asks for about 24 h, and this lab expects at least 20 h."),
        (t127, "M2=612.5 M3=1534.4", "was 199.9 g; §5b asks for a third of the bottle, about 500"),
        (t129, "B=299.9 A=296.0 C=853.0", "§5c asks for about 400 g, and this lab expects 300 to"),
        (b15_small, "A=51.203 C=143.480", "§2 asks for about 25 g, and this lab expects at least"),
        (t100, "Tx=17", "was 17 °C; the method asks for 18 to 30 °C (Table 1)."),
    ],
)
def test_departure_from_the_labs_limit_says_what_the_method_asks(run, readings, words):
    [finding] = run(**pairs(readings)).findings
    assert words in finding.message


def test_assumed_particle_density_is_shown_nowhere():
    wet, sound = core(V="595"), core()
    assert [line.label for line in wet.working] == [line.label for line in sound.working]
    assert [result.key for result in wet.results] == [result.key for result in sound.results]
    assert wet.statements == sound.statements
    assert "2.70" not in only(wet, "oversaturated").message


def test_given_particle_density_replaces_the_assumed_one():
    assert not core(V="595", particle_density="2.90").findings  # 91 % saturated


def test_core_denser_than_the_assumed_particles_is_a_warning_and_no_stop():
    outcome = core(**pairs("W=440 D=400 A=2970 V=1000"))  # 2700 kg/m³ dry
    assert "no voids" in only(outcome, "oversaturated").message
    assert outcome.results


@pytest.mark.parametrize(
    ("tx", "density", "queried"),
    [
        # From 0.7917 at 20 °C, 3 °C warmer gives 0.78945 ± (0.0003 + 0.00075).
        ("23", "0.7884", False),
        ("23", "0.7883", True),
        ("23", "0.7905", False),
        ("23", "0.7906", True),
        ("20", "0.7920", False),
        ("20", "0.7921", True),
        ("18", "0.7932", False),
        ("18", "0.7902", True),
    ],
)
def test_kerosenes_two_densities_must_suit_their_temperatures(tx, density, queried):
    filling = pairs("liquid=kerosene Wf=168.42 Wi=563.90 Ti=20 Wo=50.00 Wb=598.40")
    outcome = t100_filling(**filling, Tx=tx, liquid_density_i="0.7917", liquid_density=density)
    assert ("unusual.1.liquid_density" in [f.identity for f in outcome.warnings]) is queried


def test_warning_stands_beside_a_stop_and_comes_after_it():
    assert [f.code for f in t129(T="22", A="402.0").findings] == ["impossible", "temperature"]


@pytest.mark.parametrize(
    ("run", "key"), [(t127, "T"), (t129, "T_fill"), (b15, "T"), (t100, "Tx"), (calibration, "Ti")]
)
def test_weighing_must_be_between_0_and_40_degrees(run, key):
    assert [stops(run(**{key: t})) for t in ("0", "40")] == [set()] * 2
    assert [stops(run(**{key: t})) for t in ("-0.1", "40.1")] == [{"out-of-range"}] * 2


def test_fahrenheit_is_suggested_only_where_it_would_fit():
    assert "°F, which would be 25.0 °C" in only(b15(T="77"), "out-of-range").message
    assert "°F" not in only(b15(T="250"), "out-of-range").message
