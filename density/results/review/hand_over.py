"""Who can approve a run that has just been submitted, so that its page can lead to them."""

from density.bench.state.run_state import RunState
from density.lab.models import User
from density.results.models import Certificate


def hand_over_context(state: RunState) -> dict[str, object]:
    people = User.objects.filter(is_active=True).order_by("name")
    barred = () if state.lab.self_approval else state.contributors
    return {
        "approvers": [person for person in people if person.can_approve and person not in barred],
        "is_first": not Certificate.objects.exists(),
    }
