"""The columns of a list of samples, and what people call them."""

from density.exchange.tables import Column

from .depths import UNITS


def _column(key: str, label: str, names: str) -> Column:
    return Column(key, label, tuple(name.strip() for name in names.split(",")))


_DEPTHS = (
    "depth", "sample depth", "depth top", "top depth", "depth from", "from depth", "depth to top",
    "sample top", "samp top", "start depth", "depth range", "depth bgl", "top", "from",
)  # fmt: skip
_WITH_UNITS = ("", *(f"{joint} {unit}" for unit in UNITS for joint in ("", " in")))

COLUMNS = (
    _column(
        "reference",
        "Reference",
        """client's reference, client reference, client ref, client sample id, client sample ref,
        client sample no, your reference, your ref, sample reference, sample ref, samp ref, ref,
        ref no, reference no, reference number, field id, field no, field ref, sample id,
        sample no, sample number, sample code, sample name, samp id, sample, specimen, id""",
    ),
    _column(
        "location",
        "Location",
        """sample location, sampling location, location id, loca id, loc, borehole, borehole id,
        borehole no, hole, hole id, hole no, exploratory hole, bh, bh no, bh/tp, tp/bh,
        borehole/pit, boring, boring no, trial pit, test pit, pit, pit no, chainage, station,
        sampling point, position, source, site""",
    ),
    Column("depth", "Depth", tuple(name + unit for name in _DEPTHS for unit in _WITH_UNITS)),
    _column(
        "description",
        "Description",
        """sample description, soil description, material description, visual description,
        samp desc, desc, descr, material, material type, soil type, soil""",
    ),
    _column(
        "sampled_on",
        "Date sampled",
        """sampled date, sample date, sampling date, date of sampling, date of sample, date taken,
        date collected, collection date, collected on, samp dtim, sampled, date""",
    ),
    _column("sampled_by", "Sampled by", "sampler, taken by, collected by, samp who"),
    _column("sampling_method", "How it was sampled", "method of sampling, sample type, samp type"),
    _column(
        "condition",
        "Condition on receipt",
        "sample condition, condition as received, condition received, samp cond",
    ),
    _column("received_on", "Date received", "received date, date of receipt, received"),
)
LABELS = {column.key: column.label for column in COLUMNS}
