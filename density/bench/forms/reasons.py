"""Ready-made reasons for a correction. Each is a button that sends its form."""

from django.http import QueryDict

MEASURED_AGAIN = "Measured again"  # it also says what the tick “I weighed it again” does
READY_REASONS = ("Typing mistake", "Misread", "Wrong box", MEASURED_AGAIN)


def with_ready_reason(data: QueryDict | None, prefix: str | None) -> QueryDict | None:
    """The form's data, as if the reason that was pressed had been typed before any other words."""
    start = f"{prefix}-" if prefix else ""
    if data is None or (pressed := data.get(f"{start}ready_reason")) not in READY_REASONS:
        return data
    data = data.copy()
    typed = str(data.get(f"{start}reason", "")).strip()
    earlier, _, own_words = typed.partition(": ")
    if earlier not in READY_REASONS:
        own_words = typed
    data[f"{start}reason"] = f"{pressed}: {own_words}" if own_words else pressed
    if MEASURED_AGAIN in (pressed, earlier):
        data[f"{start}weighed_again"] = "on" if pressed == MEASURED_AGAIN else ""
    return data
