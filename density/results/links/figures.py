"""What a certificate can give to another test, read from its snapshot."""

from density.methods.catalogue import methods
from density.methods.declaration import Method
from density.methods.outcome import Result
from density.methods.quantities import Quantity
from density.results.certificates.snapshot.reader import SignedSnapshot, Snapshot

_CORRECTED = {
    Quantity.CORRECTED_MAX_DRY_DENSITY: Quantity.MAX_DRY_DENSITY,
    Quantity.CORRECTED_OPTIMUM_MOISTURE: Quantity.OPTIMUM_MOISTURE,
}


def gives(method: Method, quantity: Quantity) -> bool:
    return any(output.quantity is quantity for output in method.outputs)


def results_by_quantity(signed: SignedSnapshot) -> dict[Quantity, Result]:
    """Its results that declare a quantity. A corrected one stands for the uncorrected too."""
    method = methods().get(signed.method.id)
    by_key = {result.key: result for result in signed.test.results}
    found = {
        output.quantity: by_key[output.key]
        for output in (method.outputs if method else ())
        if output.quantity and output.key in by_key
    }
    return found | {plain: found[each] for each, plain in _CORRECTED.items() if each in found}


def reference_used(snapshot: Snapshot) -> tuple[int, str]:
    """The number of its reference density and the maximum that it took. Zero and blank if none."""
    for link in snapshot.test.links:
        if link.reference_number:
            row = next(row for row in snapshot.test.readings if row.key == link.fills[0])
            return link.reference_number, f"{row.values[0]}\N{NO-BREAK SPACE}{row.unit}"
    return 0, ""


def describe_test(signed: SignedSnapshot) -> str:
    """The words that say how it was done, or else its method's designation."""
    method = methods().get(signed.method.id)
    typed = {row.key: row.values[0] for row in signed.test.readings if row.whole_run}
    terms = (typed.get(key, "") for key in (method.variant_keys if method else ()))
    return ", ".join(filter(None, terms)) or signed.method.designation
