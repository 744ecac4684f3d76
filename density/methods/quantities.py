"""What a figure is, so that one test's result can fill another's entry.

An `Output` declares its `quantity`, and an `Entry` the one that it `takes`.
"""

from enum import StrEnum


class Quantity(StrEnum):
    """The values are stored with readings, so they never change."""

    # Of what is retained on 4.75 mm. The gravities are relative to water.
    COARSE_APPARENT_GRAVITY = "coarse-apparent-gravity"
    COARSE_BULK_GRAVITY = "coarse-bulk-gravity"
    COARSE_ABSORPTION = "coarse-absorption"
    # An entry gets it in g/mL, from `Outcome.particle_density`. Never a bulk density.
    PARTICLE_DENSITY = "particle-density"
    # These two come from the project's reference densities, in kg/m³ and %.
    MAX_DRY_DENSITY = "max-dry-density"
    OPTIMUM_MOISTURE = "optimum-moisture"

    # Only for outputs. Where a result has them, they take the place of the two above.
    CORRECTED_MAX_DRY_DENSITY = "corrected-max-dry-density"
    CORRECTED_OPTIMUM_MOISTURE = "corrected-optimum-moisture"

    # Only for entries. They say more of the figures beside them.
    WATER_TEMPERATURE = "water-temperature"  # the °C that a gravity refers to
    IS_CORRECTED = "is-corrected"  # for oversize; a tick
    SOURCE = "source"  # in words
