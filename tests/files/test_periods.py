from contextlib import suppress
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steadyplan.files.raw import BadCell
from steadyplan.files.values.periods import Count, read_label
from steadyplan.plant.calendar.calendars import MONTH_END, Days, Months

fuzz = settings(derandomize=True, database=None, max_examples=200, deadline=None)
days = st.dates(date(2000, 1, 1), date(2099, 12, 31))
CALENDARS = [
    Days(weekdays=(0,), pattern="{year}-W{part:02}"),
    Days(weekdays=(0,), pattern="{year}{part:02}"),
    Days(weekdays=(6,)),
    Days(weekdays=(2,), weeks=2, phase=1),
    Days(weekdays=(0, 1, 2, 3, 4)),
    Days(weekdays=(1, 4)),
    Months(pattern="{year}-{part:02}"),
    Months(day_of_month=15),
    Months(months=3, phase=1),
]


@pytest.mark.parametrize(
    "text",
    [
        "2026-12-21",
        "2026/12/21",
        "21.12.2026",
        "21. 12. 2026",
        "21/12/26",
        "12/21/2026",
        "21-Dec-26",
        "21 déc. 2026",
        "21. Dezember 2026",
        "Dec 21, 2026",
        "Monday, December 21st, 2026",
        "2026-12-21T00:00:00Z",
        "2026-12-21 00:00:00.000+01:00",
        "12/21/2026 12:00:00 AM",
    ],
)
def test_spellings_of_a_date(text):
    assert read_label(text) == datetime(2026, 12, 21)


@pytest.mark.parametrize("text", ["2026-W52", "2026w52", "W52 2026", "KW 52/2026", "Week 52, 2026"])
def test_spellings_of_a_week(text):
    label = read_label(text)
    assert label.first_day(label.unit) == date(2026, 12, 21)


@pytest.mark.parametrize("text", ["Dec 2026", "Dec-26", "december 2026", "2026M12", "2026-Dec"])
def test_spellings_of_a_month(text):
    label = read_label(text)
    assert label.first_day(label.unit) == date(2026, 12, 1)


@pytest.mark.parametrize("cell", [7, 7.0, "7", "07", "7.0", "７"])
def test_spellings_of_a_number(cell):
    assert read_label(cell) == Count(7)


@pytest.mark.parametrize(
    "cell", [1.5, float("inf"), "1.5", "1.000", "2026-02-30", "0226-01-05", "Jan", "2026.1", "1/2"]
)
def test_what_is_not_a_period(cell):
    with pytest.raises(BadCell):
        read_label(cell)


@fuzz
@given(days, st.sampled_from([("%d/%m/%Y", "dmy"), ("%m/%d/%y", "mdy"), ("%y-%m-%d", "ymd")]))
def test_a_date_is_read_right_or_asked_about(day, spelling):
    text = day.strftime(spelling[0])
    assert read_label(text, spelling[1]).date() == day
    with suppress(BadCell):
        assert read_label(text).date() == day


@fuzz
@given(
    st.text("0123456789-/.W :TM", max_size=20)
    | st.text("1٣５²ſKé–jan w\0", max_size=9)
    | st.from_regex(r"[0-9]{1,4}[-/.]W?[0-9]{1,2}([-/.][0-9]{1,4})?( 99:99)?", fullmatch=True)
    | st.floats()
    | st.integers()
    | st.datetimes(),
    st.sampled_from(CALENDARS),
)
def test_any_cell_is_placed_or_complained_of(cell, calendar):
    calendar = type(calendar)(**vars(calendar) | {"first": calendar.holding(date(2026, 1, 1))})
    with suppress(BadCell):
        assert 1899 <= calendar.day(calendar.place(read_label(cell))).year <= 2200


@fuzz
@given(days, st.sampled_from(CALENDARS))
def test_a_period_holds_the_days_up_to_the_next(day, calendar):
    position = calendar.position(day)
    assert calendar.day(position) <= day < calendar.day(position + 1)
    assert calendar.position(calendar.label(position)) == position


@fuzz
@given(days)
def test_labels_agree_with_the_standard_library(day):
    weeks, month_ends = CALENDARS[0], Months(day_of_month=MONTH_END)
    assert weeks.label(weeks.position(day)) == day.strftime("%G-W%V")
    assert month_ends.label(month_ends.position(day)).startswith(day.strftime("%Y-%m"))
