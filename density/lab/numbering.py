"""Numbers for samples, runs and certificates."""

from .models import Counter, Lab


def next_numbers(letter: str, count: int) -> list[str]:
    """Take the next numbers in a series, such as S-2026-0001, in the lab's own year.

    Call it in the transaction that stores the records: a rollback then leaves no gap.
    """
    series = f"{letter}-{Lab.current().today().year}"
    counter, _ = Counter.objects.get_or_create(series=series)
    counter.last += count
    counter.save(update_fields=["last"])
    return [f"{series}-{n + 1:04d}" for n in range(counter.last - count, counter.last)]


def next_number(letter: str) -> str:
    return next_numbers(letter, 1)[0]
