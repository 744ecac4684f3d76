"""A made-up compaction test of five points, which peaks at 1809 kg/m³ and 14.2 %."""

METHOD = "moisture-density"
NAMED = {"compaction_method": "AASHTO T 99", "variant": "Method A", "effort": "standard"}
MOULD = {"mould_mass": "4250", "mould_volume": "944"}


def point(mould_and_soil, wet):
    """With 100 g of dry soil in a 20 g tin, so the moisture is `wet` less 120."""
    return {"mould_and_soil": mould_and_soil, "tare": "20.0", "W": wet, "D": "120.0"}


POINTS = [
    point("5990", "130.2"),
    point("6110", "132.0"),
    point("6198", "134.1"),
    point("6190", "136.2"),
    point("6140", "138.0"),
]
PEAK = {"max_dry_density": "1809", "optimum_moisture": "14.2"}


def use_large_balance(lab):
    lab.balance = lab.instrument("balance", "B20", capacity=20000, readability="0.1")
    lab.log(lab.balance, days_ago=30)


def start_curve(lab, points=POINTS, figures=MOULD, **more):
    run = lab.start(METHOD, *points, **more)
    lab.enter(run, {**NAMED, **figures}, 0)
    return run
