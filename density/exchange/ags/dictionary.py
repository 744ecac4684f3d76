"""The part of the AGS 4.1.1 dictionary that an export uses, each group's headings in order."""

from typing import NamedTuple

EDITION = "4.1.1"


class Heading(NamedTuple):
    name: str
    type: str = "X"
    unit: str = ""


def _text(*names: str) -> tuple[Heading, ...]:
    return tuple(map(Heading, names))


_SAMPLE = (
    Heading("LOCA_ID", "ID"),
    Heading("SAMP_TOP", "2DP", "m"),
    Heading("SAMP_REF"),
    Heading("SAMP_TYPE", "PA"),
    Heading("SAMP_ID", "ID"),
)


_SPECIMEN = (*_SAMPLE, Heading("SPEC_REF"), Heading("SPEC_DPTH", "2DP", "m"))


def _test(group: str, *own: Heading) -> tuple[Heading, ...]:
    common = (f"{group}_{name}" for name in ("REM", "METH", "LAB", "CRED"))
    return (*_SPECIMEN, *own, *_text(*common, "TEST_STAT", f"{group}_DEV"))


RESULTS = {
    "LPDN": (Heading("LPDN_PDEN", "XN", "Mg/m3"),),
    "LDEN": (
        Heading("LDEN_MC", "X", "%"),
        Heading("LDEN_BDEN", "2DP", "Mg/m3"),
        Heading("LDEN_DDEN", "2DP", "Mg/m3"),
    ),
    "LNMC": (Heading("LNMC_MC", "X", "%"),),
    "AWAD": (Heading("AWAD_WTAB", "1DP", "%"),),
    "CMPG": (
        Heading("CMPG_PDEN", "XN", "Mg/m3"),
        Heading("CMPG_MAXD", "2DP", "Mg/m3"),
        Heading("CMPG_MCOP", "2SF", "%"),
    ),
}
# A compaction curve's points, which are children of its row in CMPG: across, and then up.
POINT = (Heading("CMPT_MC", "X", "%"), Heading("CMPT_DDEN", "3DP", "Mg/m3"))

GROUPS = {
    "PROJ": (
        Heading("PROJ_ID", "ID"),
        *_text("PROJ_NAME", "PROJ_LOC", "PROJ_CLNT", "PROJ_CONT", "PROJ_ENG"),
    ),
    "TRAN": (
        Heading("TRAN_ISNO"),
        Heading("TRAN_DATE", "DT", "yyyy-mm-dd"),
        *_text("TRAN_PROD", "TRAN_STAT", "TRAN_DESC", "TRAN_AGS", "TRAN_RECV"),
        *_text("TRAN_DLIM", "TRAN_RCON", "TRAN_REM"),
    ),
    "ABBR": _text("ABBR_HDNG", "ABBR_CODE", "ABBR_DESC"),
    "TYPE": _text("TYPE_TYPE", "TYPE_DESC"),
    "UNIT": _text("UNIT_UNIT", "UNIT_DESC"),
    "LOCA": (Heading("LOCA_ID", "ID"),),
    "SAMP": (
        *_SAMPLE,
        Heading("SAMP_DTIM", "DT", "yyyy-mm-dd"),
        *_text("SAMP_TECH", "SAMP_WHO", "SAMP_DESC", "SAMP_COND"),
    ),
    "LPDN": _test("LPDN", *RESULTS["LPDN"], Heading("LPDN_TYPE", "PA")),
    "LDEN": _test("LDEN", Heading("LDEN_TYPE", "PA"), *RESULTS["LDEN"]),
    "LNMC": _test("LNMC", *RESULTS["LNMC"]),
    "AWAD": _test("AWAD", *RESULTS["AWAD"]),
    "CMPG": _test("CMPG", Heading("CMPG_TESN"), *RESULTS["CMPG"]),
    "CMPT": (*_SPECIMEN, *_text("CMPG_TESN", "CMPT_TESN"), *POINT, Heading("CMPT_REM")),
}

TYPES = {
    "1DP": "Number with 1 decimal place",
    "2DP": "Number with 2 decimal places",
    "2SF": "Number with 2 significant figures",
    "3DP": "Number with 3 decimal places",
    "DT": "Date in international format",
    "ID": "Unique identifier",
    "PA": "Text listed in the ABBR group",
    "X": "Text",
    "XN": "Text or number",
}
UNITS = {
    "%": "percent",
    "m": "metre",
    "Mg/m3": "megagrams per cubic metre",
    "yyyy-mm-dd": "year, month and day",
}
# Codes for LPDN_TYPE and LDEN_TYPE. The AGS list has none for a flask, so that one is ours.
TEST_TYPES = {
    "FLASK": "Volumetric flask",
    "IMMERSION": "Immersion/displacement measurement",
    "LARGE PYK": "Large pyknometer",
    "SMALL PYK": "Small pyknometer",
    "WIRE BASKET": "Wire basket method",
}
