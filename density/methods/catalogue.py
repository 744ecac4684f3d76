"""The methods on offer, found in `standards`."""

import pkgutil
from functools import cache
from importlib import import_module

from . import standards
from .declaration import Method
from .pycnometer import CALIBRATION


@cache
def methods() -> dict[str, Method]:
    """The methods that can be run on a sample, by id, in the order in which they are listed."""
    names = (module.name for module in pkgutil.iter_modules(standards.__path__))
    found = (import_module(f"{standards.__name__}.{name}").METHOD for name in names)
    return {method.id: method for method in sorted(found, key=lambda m: (m.order, m.name))}


def worksheets() -> dict[str, Method]:
    """Everything that can be calculated: the methods, and the pycnometer calibration."""
    return {**methods(), CALIBRATION.id: CALIBRATION}
