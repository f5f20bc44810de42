import random

import pytest

from inventory.imports.numbers import (
    AmbiguousNumber,
    NumberError,
    exact,
    parse,
    parse_typed,
    settle,
)


@pytest.mark.parametrize(
    "text",
    [
        "1234.5",
        "1 234,5",
        "1\u00a0234,50",
        "1\u202f234.5",
        "1.234,5",
        "1,234.5",
        "1'234.5",
        "+1,2345E3",
    ],
)
def test_one_number_written_in_many_ways(text):
    assert parse(text) == 1234.5


@pytest.mark.parametrize(
    "text", ["", "12 34", "1,2,3", "1.23.4", "nan", "inf", "1e999", "1_000", "12 ?", "１２"]
)
def test_what_is_not_a_number(text):
    with pytest.raises(NumberError, match="n’est pas un nombre"):
        parse(text)


def test_three_digits_after_a_mark_read_two_ways():
    for text in ("1,234", "12.500"):
        with pytest.raises(AmbiguousNumber):
            parse(text)
    assert [parse(text) for text in ("0,125", "1234.567", "1 234,567", "1.234.567")] == [
        0.125,
        1234.567,
        1234.567,
        1234567,
    ]
    assert (parse("1,234", ","), parse("1,234", "."), parse_typed("1,234")) == (1.234, 1234, 1.234)
    with pytest.raises(AmbiguousNumber):
        parse_typed("1.234")


@pytest.mark.parametrize(
    ("others", "decimal"),
    [(["2.5"], "."), (["1.000,5"], ","), (["2,5"], ""), (["2.5", "1.000.000"], ""), ([], "")],
)
def test_only_the_same_mark_used_elsewhere_settles_it(others, decimal):
    assert settle(".", others) == decimal


def test_what_we_write_is_read_back_exactly():
    rng = random.Random(1)
    for _ in range(5000):
        value = round(rng.uniform(-1, 1) * 10 ** rng.randint(-8, 10), rng.randint(0, 12))
        assert parse(exact(value)) == value
