"""What a lab chooses for each method: limits, options and its own repeatability."""

from collections.abc import Mapping

from density.core.transactions import write_transaction
from density.methods import cross_checks
from density.methods.catalogue import worksheets
from density.methods.checks import CONSTANT_MASS
from density.methods.declaration import Limit, Method

from . import audit
from .models import Lab, Role, User


def all_limits() -> dict[str, Limit]:
    of_methods = (limit for method in worksheets().values() for limit in method.limits)
    return {limit.key: limit for limit in (*of_methods, *cross_checks.LIMITS, CONSTANT_MASS)}


def repeatability(lab: Lab, method: Method) -> dict[str, str]:
    """The lab's own standard deviation of one determination, by result."""
    chosen = lab.method_settings.get(method.id, {})
    return {o.key: s for o in method.outputs if (s := chosen.get(f"repeatability.{o.key}"))}


def lab_options(lab: Lab, method: Method) -> dict[str, str]:
    """The options that are chosen once for the lab."""
    chosen = lab.method_settings.get(method.id, {})
    return {o.key: chosen.get(o.key, o.default) for o in method.options if o.lab_setting}


def designation(lab: Lab, method: Method) -> str:
    """A method's designation, after the lab's own for it if there is one."""
    lab_designation = lab.method_settings.get(method.id, {}).get("designation")
    return f"{lab_designation} ({method.designation})" if lab_designation else method.designation


@write_transaction()
def change_method_settings(
    *, by: User, limits: Mapping[str, str], settings: Mapping[str, Mapping[str, str]]
) -> None:
    by.require(Role.MANAGER)
    lab = Lab.objects.get()
    before = _method_settings_in_words(lab)
    lab.limits = {key: v for key, v in limits.items() if v and v != all_limits()[key].default}
    lab.method_settings = {method: dict(values) for method, values in settings.items()}
    lab.save()
    after = _method_settings_in_words(lab)
    changes = [(what, old, after[what]) for what, old in before.items() if old != after[what]]
    if changes:
        audit.log(by, lab, "changed-method-settings", changes)


def _method_settings_in_words(lab: Lab) -> dict[str, str]:
    words = {limit.label: lab.limits.get(key, limit.default) for key, limit in all_limits().items()}
    for method in worksheets().values():
        words[f"{method.name}: designation"] = designation(lab, method)
        chosen = lab_options(lab, method)
        words |= {o.label: o.label_of(chosen[o.key]) for o in method.options if o.lab_setting}
        deviations = repeatability(lab, method)
        for output in method.outputs:
            label = f"{method.name}: repeatability of {output.label}"
            words[label] = deviations.get(output.key, "")
    return words
