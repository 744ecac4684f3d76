"""Moisture contents and compaction tests, which a schedule asks for by the hundred.

They become requests only in a lab that does them. A method's AGS4 headings say if it is one.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

from density.bench.models import Run, Status
from density.lab.models import Lab
from density.methods.catalogue import methods
from density.methods.declaration import Method

MOISTURE, COMPACTION = "LNMC", "CMPG"

_STANDARD = r"(?:(?:BS|EN|ISO|ASTM|AASHTO|AS|part|clause|cl|[DT])(?![a-z])|[\W\d])*"
_MOISTURE = re.compile(
    rf"{_STANDARD}(?:determination of )?(?:natural |as.received )?(?:moisture|water) content", re.I
)
# These name a compaction test only to say how their specimen is made, or what it is compared with.
_NOT_A_CURVE = re.compile(
    r"CBR|bearing|MCV|condition|shear|triaxial|strength|UCS|permeab|consolid|oedom|swell|remou?ld"
    r"|\bmin|relative|degree of|percent|%|field|in.?situ|nuclear|sand replace|\bcores?\b|\bat\b",
    re.I,
)


@dataclass(frozen=True)
class MethodsInUse:
    hidden: Collection[str] = ()
    has_run: Collection[str] = ()  # of the methods that `kind_of` knows

    def of_kind(self, kind: str) -> list[str]:
        ids = (each for each in self.has_run if each not in self.hidden)
        return [each for each in ids if kind_of(methods()[each]) == kind]

    def to_run_first(self, kind: str) -> list[Method]:
        """The methods that would have taken a request of this kind, had the lab run one."""
        unhidden = (each for each in methods().values() if each.id not in self.hidden)
        return [each for each in unhidden if kind_of(each) == kind]


def find_methods_in_use(lab: Lab) -> MethodsInUse:
    runs = Run.objects.exclude(status=Status.VOIDED)
    ids = (each.id for each in methods().values() if kind_of(each))
    return MethodsInUse(lab.hidden_methods, [i for i in ids if runs.filter(method_id=i).exists()])


def kind_of(method: Method) -> str:
    """MOISTURE, COMPACTION, or "" for a density test. A core gives a moisture, but is not one."""
    groups = (
        {heading.partition("_")[0] for heading in method.ags4.headings} if method.ags4 else set()
    )
    return groups.pop() if groups in ({MOISTURE}, {COMPACTION}) else ""


def is_moisture_content(name: str) -> bool:
    """Whether that is the test itself, and not a part of one, as in “CBR with water content”."""
    return bool(_MOISTURE.match(name))


def may_be_a_curve(name: str) -> bool:
    return not _NOT_A_CURVE.search(name)
