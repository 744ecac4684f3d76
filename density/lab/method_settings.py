"""What a lab chooses for each method: whether it is used, limits, options and repeatability."""

from collections.abc import Collection, Mapping

from density.core.refusals import Refused
from density.core.transactions import write_transaction
from density.methods import cross_checks
from density.methods.catalogue import methods, worksheets
from density.methods.checks import CONSTANT_MASS
from density.methods.declaration import Choice, Limit, Method, Options

from . import audit
from .models import Lab, Role, User


def methods_in_use(lab: Lab, also: Collection[str] = ()) -> list[Method]:
    """The methods to offer for a new test. `also` names any that a page needs though hidden."""
    return [m for m in methods().values() if m.id not in lab.hidden_methods or m.id in also]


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


def designations(method: Method) -> dict[str, str]:
    """Each standard that a run may follow, by the key under which the lab's own name is kept."""
    others = (c for option in method.options for c in option.choices if c.designation)
    return {"designation": method.designation} | {_key_of(c): c.designation for c in others}


def designation(lab: Lab, method: Method, options: Options) -> str:
    """The standard that these choices follow, after the lab's own designation if it has one."""
    chosen = (c for o in method.options for c in o.choices if c.value == options.get(o.key))
    key = next((_key_of(choice) for choice in chosen if choice.designation), "designation")
    return _after_the_labs(lab, method, key)


def _key_of(choice: Choice) -> str:
    return f"designation.{choice.value}"


def _after_the_labs(lab: Lab, method: Method, key: str) -> str:
    own, standard = lab.method_settings.get(method.id, {}).get(key), designations(method)[key]
    return f"{own} ({standard})" if own else standard


@write_transaction()
def change_method_settings(
    *,
    by: User,
    limits: Mapping[str, str],
    settings: Mapping[str, Mapping[str, str]],
    hidden: Collection[str] | None = None,
) -> None:
    """`hidden` is the ids of the methods to hide. None leaves them as they are."""
    by.require(Role.MANAGER)
    lab = Lab.objects.get()
    before = _method_settings_in_words(lab)
    if hidden is not None:
        lab.hidden_methods = [method_id for method_id in methods() if method_id in hidden]
        if not methods_in_use(lab):
            raise Refused("Every method would be hidden. Leave at least one in use.")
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
        words[method.name] = "hidden" if method.id in lab.hidden_methods else "in use"
        for key, standard in designations(method).items():
            name = method.name if key == "designation" else standard
            words[f"{name}: designation"] = _after_the_labs(lab, method, key)
        chosen = lab_options(lab, method)
        words |= {o.label: o.label_of(chosen[o.key]) for o in method.options if o.lab_setting}
        deviations = repeatability(lab, method)
        for output in method.outputs:
            label = f"{method.name}: repeatability of {output.label}"
            words[label] = deviations.get(output.key, "")
    return words
