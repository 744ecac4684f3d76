"""The demo lab before its first sample: people, equipment and a project."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from density.equipment.models import EventKind, Instrument
from density.equipment.serial_links import SIMULATED
from density.equipment.services import calibrating, inventory, logbook
from density.lab import audit, clock, profile
from density.lab.accounts import authorisations, people
from density.lab.method_settings import change_method_settings
from density.lab.models import Act, Role, User
from density.methods.catalogue import methods
from density.methods.conformity import Limits
from density.results.models import Rule
from density.results.specifications import specifying
from density.samples import register
from density.samples.models import Client, Project

from .timeline import Calendar
from .weighings import FLASKS, MOULD_MASS, MOULD_VOLUME

PASSWORD = "demo"
LAB = {
    "name": "Demo Soils Laboratory",
    "address": "1 Example Road\nSampletown (made up)",
    "contact": "lab@example.org",
    "time_zone": "UTC",
    "is_demo": True,
    "print_uncertainty": True,
}
# kind, code, description, capacity, readability, and the U of its calibration
EQUIPMENT = (
    ("balance", "B1", "Top-pan balance", 6200, "0.01", "0.02"),
    ("balance", "B2", "Analytical balance", 220, "0.001", "0.002"),
    ("thermometer", "T1", "Digital probe", None, "0.1", "0.2"),
    ("graduate", "G1", "Glass measuring cylinder", 1000, "5", "4"),
    ("oven", "OV1", "Fan-forced", None, "", "1.5"),
    ("bath", "WB1", "Stirred, at 25 °C", None, "", "0.3"),
    ("vacuum", "V1", "Diaphragm pump", None, "", "0.5"),
    ("cone", "C1", "Brass, with a 345 g tamper", None, "", "0.2"),
    ("pycnometer", "D1", "Density bottle", 1000, "", "0.2"),
    ("pycnometer", "D2", "Density bottle", 1000, "", "0.2"),
    ("pycnometer", "D3", "Density bottle", 1000, "", "0.2"),
    ("pycnometer", "D4", "Density bottle", 1000, "", "0.2"),
    ("pycnometer", "P1", "Volumetric flask", 500, "", ""),
    ("pycnometer", "P2", "Volumetric flask", 500, "", ""),
    ("pycnometer", "P3", "Volumetric flask", 500, "", ""),
    ("pycnometer", "P4", "Volumetric flask", 500, "", ""),
    ("liquid", "K1", "Kerosene", None, "", "0.0002"),
    ("mould", "M1", "101.6 mm, with its base plate", 944, "", "1.5"),
)
REPEATABILITY = {
    "aashto-t100": {"specific_gravity": "0.012"},
    "rms-t127": {"apparent_density": "0.011"},
    "rms-t129": {"particle_density": "0.014", "particle_density_ssd": "0.012"},
    "tmh1-b15": {"bulk_relative_density": "0.011", "apparent_relative_density": "0.009"},
    "core-displacement": {"moisture_content": "0.3", "wet_density": "0.012", "dry_density": "12"},
    "aashto-t85": {"bulk_specific_gravity": "0.010", "apparent_specific_gravity": "0.008"},
    "aashto-t265": {"moisture_content": "0.3"},
}


@dataclass(frozen=True)
class DemoLab:
    technician: User
    supervisor: User
    project: Project
    usual: dict[str, Instrument]  # by kind
    calendar: Calendar


def set_up(now: datetime) -> DemoLab:
    with clock.frozen_at(now - timedelta(days=350)):
        technician, supervisor = _add_people(now)
        names = ("kind", "code", "description", "capacity", "readability")
        equipment = {
            row[1]: inventory.add(by=technician, details=dict(zip(names, row[:5], strict=True)))
            for row in EQUIPMENT
        }
        audit.edit(technician, equipment["B1"], {"make": SIMULATED})
        _calibrate_flask(technician, equipment, "P2")
    with clock.frozen_at(now - timedelta(days=100)):
        for number, (_, code, *_, uncertainty) in enumerate(EQUIPMENT, 1):
            if uncertainty:
                _record_outside_calibration(
                    technician, equipment[code], f"ECS-{4400 + number}", uncertainty
                )
        for code in ("P1", "P3", "P4"):
            _calibrate_flask(technician, equipment, code)
    with clock.frozen_at(now - timedelta(days=30)):
        client = {"name": "Example Roads (made up)", "contact": "site@example.org"}
        project = add_project(technician, "DEMO", "Valley Road upgrade", client)
        _add_specifications(supervisor, project)
    usual = {item.kind: item for item in reversed(equipment.values())}
    return DemoLab(technician, supervisor, project, usual, Calendar(now))


def add_project(by: User, code: str, name: str, client: dict[str, str]) -> Project:
    """Add a project, with the details of its new client."""
    details = {"code": code, "name": name}
    added = register.save(by=by, record=Client(), details=client)
    return register.save(by=by, record=Project(), details=details | {"client": added})


def _add_people(now: datetime) -> tuple[User, User]:
    manager = profile.set_up(
        details=LAB, username="manager", name="Demo Manager", password=PASSWORD
    )
    technician, supervisor = (
        people.add(
            by=manager,
            details={"username": role.value, "name": f"Demo {role.label}", "role": role.value},
            password=PASSWORD,
        )
        for role in (Role.TECHNICIAN, Role.SUPERVISOR)
    )
    until = (now + timedelta(days=380)).date()
    for person, acts in ((technician, [Act.TEST]), (supervisor, list(Act)), (manager, list(Act))):
        last_days = {(method, act): until for method in methods() for act in acts}
        authorisations.grant(
            by=manager, person=person, last_days=last_days, basis="Witnessed (made up)"
        )
    settings = {
        method: {f"repeatability.{key}": s for key, s in figures.items()}
        for method, figures in REPEATABILITY.items()
    }
    change_method_settings(by=manager, limits={}, settings=settings)
    return technician, supervisor


def _add_specifications(by: User, project: Project) -> None:
    sand = {"water_absorption": Limits(maximum="2.0")}
    limits = {
        "core-displacement": {
            "moisture_content": Limits("11.0", "15.0"),
            "compaction": Limits(minimum="95.0"),
        },
        "rms-t129": sand,
        "tmh1-b15": sand,
    }
    for_lots = specifying.LotTerms(
        limits={"core-displacement": {"compaction": Limits(minimum="97.0")}},
        k_table=specifying.OFFERED_K,
        k_source="EW-1, Table 4 (made up)",
        least_results=3,
    )
    name = "Earthworks EW-1 (made up)"
    specifying.add(by=by, project=project, name=name, limits=limits, for_lots=for_lots)
    solids = Limits(minimum="2.60")
    limits = {"aashto-t100": {"specific_gravity": solids}, "rms-t127": {"apparent_density": solids}}
    name = "Borrow material BM-2 (made up)"
    specifying.add(by=by, project=project, name=name, limits=limits, rule=Rule.GUARD_BAND)


def _record_outside_calibration(
    by: User, item: Instrument, reference: str, uncertainty: str
) -> None:
    logbook.record(
        by=by,
        instrument=item,
        entry=logbook.LogEntry(
            kind=EventKind.CALIBRATION,
            done_on=clock.now().date(),
            done_by="Example Calibration Service (made up)",
            reference=reference,
            uncertainty=uncertainty,
            densities=[("18.0", "0.7932"), ("30.0", "0.7843")] if item.is_liquid else [],
            mass=str(MOULD_MASS) if item.is_mould else "",
            volume=str(MOULD_VOLUME) if item.is_mould else "",
        ),
    )


def _calibrate_flask(by: User, equipment: dict[str, Instrument], code: str) -> None:
    calibrating.calibrate(
        by=by,
        pycnometer=equipment[code],
        vessel="flask",
        fillings=FLASKS[code],
        on=clock.now().date(),
        balance=equipment["B1"],
        thermometer=equipment["T1"],
    )
