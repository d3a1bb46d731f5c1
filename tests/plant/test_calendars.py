import pytest

from steadyplan.errors import InputError
from tests.plant.folders import demand, faults, forecast_over, newest, read, window


@pytest.mark.parametrize(
    ("periods", "description"),
    [
        ("9 10 11", "numbered"),
        ("W9 W10 W11", "numbered"),
        ("2026-W52 2026-W53 2027-W01", "ISO weeks"),
        ("2025-W52 2026-W01 2026-W02", "ISO weeks"),
        ("202652 202653 202701", "ISO weeks"),
        ("52.2026 53.2026 01.2027", "ISO weeks"),
        ("202611 202612 202701", "months"),
        ("2026-11 2026-12 2027-01", "months"),
        ("2026-02-01 2026-03-01 2026-04-01", "months"),
        ("2028-01-31 2028-02-29 2028-03-31", "months, dated at their end"),
        ("2026-01-01 2026-04-01 2026-07-01", "3 months each"),
        ("2026-12-20 2026-12-27 2027-01-03", "weeks from Sunday"),
        ("2026-12-07 2026-12-21 2027-01-04", "2 weeks each, from Monday"),
        ("2026-12-17 2026-12-18 2026-12-21", "days: Mon, Tue, Wed, Thu, Fri"),
    ],
)
def test_periods_are_ordered_by_time_and_written_as_they_came(tmp_path, periods, description):
    labels = periods.split()
    tables = read(tmp_path, forecast=forecast_over(labels[::-1]))
    assert window(tables).periods == tuple(labels)
    assert demand(tables)[0] == [3, 2, 1]
    assert tables.calendar.describe() == f"3 periods ({description}): {labels[0]} to {labels[-1]}"


@pytest.mark.parametrize(
    ("periods", "options", "labels"),
    [
        ("202601 202602", "period_type: week", "202601 202602"),
        ("20261221 20261228", None, "2026-12-21 2026-12-28"),
        ("07/12/2026 14/12/2026", None, "2026-12-07 2026-12-14"),
        ("03/04/2026 10/04/2026", "date_order: dmy", "2026-04-03 2026-04-10"),
        ("03/04/2026 03/11/2026", "date_order: mdy", "2026-03-04 2026-03-11"),
        (
            "2026-03-30 2026-04-07 2026-04-13",
            "period_type: week",
            "2026-03-30 2026-04-06 2026-04-13",
        ),
        (
            "2026-01-02 2026-02-02 2026-03-03",
            "period_type: month",
            "2026-01-01 2026-02-01 2026-03-01",
        ),
        ("46377 46384", "period_type: week", "2026-12-21 2026-12-28"),
        ("46377 46378", "period_type: number", "46377 46378"),
    ],
)
def test_options_and_other_cells_settle_doubts(tmp_path, periods, options, labels):
    tables = read(tmp_path, options, forecast=forecast_over(periods.split()))
    assert window(tables).periods == tuple(labels.split())


@pytest.mark.parametrize(
    ("periods", "complaint"),
    [
        ("202601 202602", "row 2, column 'period': '202601' could be a week or a month"),
        (
            "03/04/2026 10/04/2026",
            "could be 2026-04-03 (dmy) or 2026-03-04 (mdy). Set `date_order`",
        ),
        (
            "2025-W52 2025-W53",
            "row 3, column 'period': '2025-W53' is not a week: 2025 has weeks 1 to 52",
        ),
        ("2026-03-30 2026-04-07 2026-04-13", "'2026-04-07' leaves the forecast's dates unevenly"),
        ("46377 46384", "a spreadsheet's number for the date 2026-12-21"),
        ("51 52 1 2", "both sides of a new year"),
        ("1 2 99999999", "row 4, column 'period': '99999999' is 99,999,997 periods from the rest"),
        ("2026-W01 2026-W02 2062-W03", "'2062-W03' is 1,880 periods from the rest"),
        ("2006-01 2026-02 2026-03", "'2006-01' is 241 periods from the rest"),
        ("2026-W01 2026-W02 3", "'3' is not on the forecast's calendar"),
        ("soon", "'soon' is not a whole number, a date"),
    ],
)
def test_doubtful_and_wrong_periods_are_refused(tmp_path, periods, complaint):
    assert complaint in faults(tmp_path, forecast=forecast_over(periods.split()))


def test_a_period_that_no_item_has_is_a_period_of_no_demand(tmp_path):
    plan, _, notices = newest(read(tmp_path, forecast=forecast_over(["2026-W52", "2027-W01"])))
    assert plan.problem.demand[0].tolist() == [1, 0, 2]
    assert notices == ["forecast: no item has a row for period 2026-W53, so no demand then"]


@pytest.mark.parametrize(
    ("periods", "options", "dates"),
    [
        ("2026-W52 2026-W53", None, "2026-12-21 2026-12-27 2027-01-03"),
        ("2026-12-20 2026-12-27", None, "2026-12-26 2026-W52 2026-12-27"),
        ("202601 202602", "period_type: week", "2025-12-29 2026-01-04 2026-01-05"),
        ("202601 202602", "period_type: month", "2026-01-01 2026-01-31 2026-02-01"),
        ("2026-12-18 2026-12-21", None, "2026-12-19 2026-12-20 2026-12-21"),
    ],
)
def test_other_dates_fall_in_the_period_that_holds_them(tmp_path, periods, options, dates):
    rows = "".join(f"A,{day},{10**at}\n" for at, day in enumerate(dates.split()))
    tables = read(
        tmp_path,
        options,
        forecast=forecast_over(periods.split()),
        receipts="item,period,quantity\n" + rows,
    )
    assert window(tables).problem.receipts[0].tolist() == [11, 100]


def test_the_days_of_a_week_add_up(tmp_path):
    days = forecast_over(["2026-12-21", "20261222", "46379", "2026-12-28"])
    assert demand(read(tmp_path, "period_type: week", forecast=days))[0] == [6, 4]


@pytest.mark.parametrize("label", ["2026-12", "7", "next"])
def test_a_label_from_another_calendar_is_refused(tmp_path, label):
    calendar = read(tmp_path, forecast=forecast_over(["2026-W52"])).calendar
    with pytest.raises(InputError, match=f"The period '{label}' is not"):
        calendar.position(label)


def test_a_bare_year_among_months(tmp_path):
    message = faults(tmp_path, forecast="item,Jan 2027,Feb 2027,2027\nA,1,2,3\n")
    assert "'2027' is not on the forecast's calendar" in message
    assert "such as 2027-01" in message


def test_months_to_be_spread_are_not_read_as_weeks(tmp_path):
    forecast = "item,period,demand\nA,2027-02-01,200\nA,2027-03-01,230\n"
    options = "plan_by: week\nperiod_type: "
    assert "set period_type: month" in faults(tmp_path, options + "week", forecast=forecast)
    assert demand(read(tmp_path, options + "month", forecast=forecast))[0] == [50] * 8 + [30]
