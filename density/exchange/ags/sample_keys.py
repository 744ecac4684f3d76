"""The five keys of any sample in the register."""

from density.exchange.models.ags import AgsSample
from density.samples.models import Sample

from .keys import Keys
from .plain_text import to_ascii

NO_LOCATION = "NOT GIVEN"


def sample_keys(sample: Sample) -> Keys:
    """The client's, or else made from the register. The lab's number makes those unique."""
    if hasattr(sample, "ags"):
        client: AgsSample = sample.ags
        return client.keys
    depth = "" if sample.depth is None else f"{sample.depth:.2f}"
    location = to_ascii(sample.location) or NO_LOCATION
    return Keys(location, depth, to_ascii(sample.reference), "", sample.number)
