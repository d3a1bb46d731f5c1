import math
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steadyplan.files.raw import BadCell
from steadyplan.files.values.numbers import read_number, readings
from tests.plant.folders import demand, faults, read, window

fuzz = settings(derandomize=True, database=None, max_examples=200, deadline=None)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1234567),
        ("12,34,567", 1234567),
        ("1\u00a0234,5", 1234.5),
        ("1\u202f234", 1234),
        ("1’234.5", 1234.5),
        (".5", 0.5),
        ("+5", 5),
        ("1,5E+03", 1500),
        ("1e-06", 0.000001),
        ("−5", -5),
        ("5-", -5),
        ("(1,234.50)", -1234.5),
        ("$1,200.50", 1200.5),
        ("-$5", -5),
        ("12,50 €", 12.5),
        ("１２．５", 12.5),
    ],
)
def test_spellings_with_one_meaning(text, value):
    assert read_number(text, None) == value


@pytest.mark.parametrize(
    "text",
    ["nan", "inf", "1_000", "0x10", "1,23,4", "1 2", "10-20", "--5", "(-5)", "5k", "5²", "1e", "."],
)
def test_what_is_not_a_number(text):
    with pytest.raises(BadCell, match="is not a number"):
        read_number(text, None)


@fuzz
@given(
    st.decimals(-(10**11), 10**11, places=4) | st.decimals(0, 2000, places=3),
    st.sampled_from([(".", ","), (",", "."), (",", "\u00a0"), (".", "'"), (",", ""), (".", "")]),
)
def test_a_formatted_number_is_read_right_or_asked_about(number, marks):
    mark, group = marks
    text = f"{number:,f}".translate({ord("."): mark, ord(","): group})
    assert read_number(text, mark) == float(number)
    if len(readings(text)) == 1:
        assert read_number(text, None) == float(number)
    else:
        with pytest.raises(BadCell, match="could be"):
            read_number(text, None)


@fuzz
@given(st.text("0123456789.,' -+()eE$%", max_size=10) | st.text("1٣５²½−€\u00a0a\0", max_size=5))
def test_any_text_gives_its_own_digits_or_a_complaint(text):
    for value in readings(text).values():
        assert not math.isnan(value)
        if text.isascii() and "e" not in text.lower():
            typed = "".join(filter(str.isdigit, text)).strip("0")
            assert "".join(map(str, Decimal(repr(value)).as_tuple().digits)).strip("0") == typed


def semicolons(*demands):
    rows = (f"A;{period};{value}\n" for period, value in enumerate(demands, start=1))
    return "item;period;demand\n" + "".join(rows)


@pytest.mark.parametrize(
    ("cells", "options", "values"),
    [
        (["1,234", "2,5"], None, [1.234, 2.5]),
        (["1,234", "2.5"], None, [1234, 2.5]),
        (["1.234", "1.000.000"], None, [1234, 1e6]),
        (["1,234", "7"], 'decimal: ","', [1.234, 7]),
        (["1,234", "7"], "forecast: {decimal: .}", [1234, 7]),
        (["1.5", "-"], 'decimal: ","', [1.5, 0]),
    ],
)
def test_other_cells_or_the_option_settle_the_mark(tmp_path, cells, options, values):
    assert demand(read(tmp_path, options, forecast=semicolons(*cells)))[0] == values


def test_a_comma_separated_file_has_decimal_points(tmp_path):
    assert demand(read(tmp_path, forecast="item,period,demand\nA,1,1.234\n"))[0] == [1.234]


def test_another_column_settles_the_mark(tmp_path):
    tables = read(tmp_path, items="item;holding_cost;setup_cost\nA;0,5;1.200\nB;1;1\n")
    assert window(tables).problem.setup_cost[0, 0] == 1200


@pytest.mark.parametrize(
    ("cells", "complaint"),
    [
        (["7", "1,234"], "'1,234' could be 1234 or 1.234. Set `decimal`"),
        (["7", "1.234"], "'1.234' could be 1.234 or 1234"),
        (["7", "-5"], "'-5' is negative"),
        (["7", "5-"], "'5-' is negative"),
        (["7", "5%"], "'5%' is a percentage"),
        (["7", "$5"], "'$5' is money"),
        (["7", "1e999"], "'1e999' is past the limit"),
        (["7", "#N/A"], "'#N/A' is not a number"),
        (["7", ""], "is empty"),
    ],
)
def test_a_bad_number_is_named_with_its_place(tmp_path, cells, complaint):
    message = faults(tmp_path, forecast=semicolons(*cells))
    assert f"forecast.csv, row 3, column 'demand': {complaint}" in message


def test_both_marks_in_one_column_leave_a_doubt(tmp_path):
    assert "'1,234' could be" in faults(tmp_path, forecast=semicolons("1.5", "1,5", "1,234"))


def test_the_option_is_not_overruled_by_a_stray_mark(tmp_path):
    message = faults(tmp_path, 'decimal: ","', forecast=semicolons("1.23", "1.234"))
    assert "'1.23' does not go with this table's decimal comma" in message


def test_two_currencies_are_refused(tmp_path):
    assert "Use one currency" in faults(tmp_path, items="item,holding_cost,setup_cost\nA,$1,€5\n")


def test_binary_noise_is_dropped(tmp_path):
    assert demand(read(tmp_path, forecast=semicolons("0.30000000000000004")))[0] == [0.3]
