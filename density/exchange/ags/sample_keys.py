"""The five AGS4 keys of any sample in the register."""

from density.exchange.models.ags import AgsSample
from density.samples.models import Sample

from .keys import Keys
from .plain_text import to_ascii

NO_LOCATION = "NOT GIVEN"


def sample_keys(sample: Sample) -> Keys:
    """The client's keys, or else keys made from the register, unique by the lab's number."""
    if hasattr(sample, "ags"):
        from_client: AgsSample = sample.ags
        return from_client.keys
    depth = "" if sample.depth is None else f"{sample.depth:.2f}"
    location = to_ascii(sample.location) or NO_LOCATION
    return Keys(location, depth, to_ascii(sample.reference), "", sample.number)
