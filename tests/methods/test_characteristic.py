"""A lot's characteristic value, and the table of k."""

import random
from decimal import ROUND_HALF_EVEN, Decimal, localcontext

import pytest

from density.methods.characteristic import (
    characteristic_values,
    k_for,
    mean_and_deviation,
    read_k_table,
)
from density.methods.typed import Unreadable

FIVE = ["97.4", "98.6", "95.9", "99.1", "96.8"]


def test_the_made_up_example():
    """97.56 ∓ 0.67 × 1.3050 = 96.686 and 98.434."""
    assert mean_and_deviation(FIVE) == ("97.56", "1.305")
    assert characteristic_values(FIVE, "0.67") == ("96.7", "98.4")


def test_one_or_two_results_give_the_worst_of_them():
    assert characteristic_values(["97.4"], "") == ("97.4", "97.4")
    assert characteristic_values(["98.6", "-1.2"], "") == ("-1.2", "98.6")
    assert mean_and_deviation(["97.4"]) == ("97.40", "")


@pytest.mark.parametrize(
    ("results", "k", "expected"),
    [  # s is exactly 1, 0.1 or 0
        (["96.5", "97.5", "98.5"], "0.55", ("97.0", "98.0")),  # 96.95 and 98.05
        (["96.4", "97.4", "98.4"], "0.55", ("96.8", "98.0")),  # 96.85 and 97.95
        (["96.4", "97.4", "98.4"], "0.549999", ("96.9", "97.9")),
        (["-0.1", "0.0", "0.1"], "0.5", ("0.0", "0.0")),
        (["97.0", "97.0", "97.0"], "0.52", ("97.0", "97.0")),
    ],
)
def test_an_exact_half_goes_to_the_even_digit(results, k, expected):
    assert characteristic_values(results, k) == expected


def test_it_agrees_with_decimal_arithmetic_to_sixty_digits():
    chance = random.Random(4)
    with localcontext(prec=60):
        for _ in range(400):
            centre, k = chance.choice([0, 970]), Decimal(chance.randint(40, 130)) / 100
            count = chance.randint(3, 12)
            values = [Decimal(centre + chance.randint(-30, 30)).scaleb(-1) for _ in range(count)]
            mean = sum(values) / count
            s = (sum((each - mean) ** 2 for each in values) / (count - 1)).sqrt()
            wanted = [
                (mean + way * k * s).quantize(Decimal("0.1"), ROUND_HALF_EVEN) for way in (-1, 1)
            ]
            assert (
                list(map(Decimal, characteristic_values(list(map(str, values)), str(k)))) == wanted
            )


def test_a_table_is_read_as_people_write_it():
    table = read_k_table("3\t0,52\r\n\n4 to 5 = 0.62\n6–9: 0.7\n10+ 0.83")
    assert [k_for(table, n) for n in (2, 3, 5, 9, 10, 99)] == [
        "",
        "0.52",
        "0.62",
        "0.7",
        "0.83",
        "0.83",
    ]
    assert read_k_table("\n".join(map(str, table))) == table
    assert k_for(read_k_table("3-5: 0.6"), 6) == ""


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3: 0.52\n5: 0.67", "does not follow on"),
        ("3 or more: 0.52\n4: 0.67", "does not follow on"),
        ("2: 0.4", "start the table at 3"),
        ("9-4: 0.4", "counts backwards"),
        ("3: 52", "under 10"),
        ("3: -0.5", "negative"),
        ("0.52", "not a number of results and its k"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(text, cause):
    with pytest.raises(Unreadable, match=cause):
        read_k_table(text)
