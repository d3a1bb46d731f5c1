"""The options of tables.yaml that let an export be read as it comes."""

import pytest

from tests.plant.folders import (
    DEMAND,
    FORECAST,
    ITEMS,
    demand,
    faults,
    forecast_over,
    made,
    read,
)

HUNDRED = "item,period,demand\nA,1,100\n"
UNITS = "item,unit,factor\nA,case,12\nA,each,1\nNot planned,case,6\n"
MIXED = "site,item,period,demand,unit\nN,A,1,3,Case\nS,A,1,6,each\n"
STATUSES = "item,period,quantity,Status\nA,1,30,open\nA,1,50,cancelled\n"
MONTHS = "item,period,demand\nA,2027-02,200\nA,2027-03,230\n"


@pytest.mark.parametrize(
    ("options", "tables", "right"),
    [
        (
            "",
            {"receipts": "po,item,period,quantity\n1,A,1,10\n2,A,1,20\nTotal,A,1,30\n"},
            [70],
        ),
        (
            "receipts: {minus: Delivered}",
            {"receipts": "item,period,quantity,Delivered\nA,1,50,20\nA,1,5,9\nGone,1,5,5\n"},
            [70],
        ),
        ("receipts: {where: {Status: [Open]}}", {"receipts": STATUSES}, [70]),
        ("receipts: {where_not: {status: cancelled}}", {"receipts": STATUSES}, [70]),
        (
            "receipts: {where: {Plant: [10], item: [A]}, where_not: {Flag: [X]}}",
            {"receipts": "Plant,Flag,item,period,quantity\n0010,,A,1,30\n10,x,A,1,1\n20,,Z,?,?\n"},
            [70],
        ),
        ("forecast: {sum_over: [site]}", {"forecast": MIXED, "units": UNITS}, [42]),
        ("forecast: {sum_over: [unit]}", {"forecast": MIXED, "units": UNITS}, [42]),
        ("", {"forecast": MIXED, "units": UNITS}, [42]),
        (
            "receipts: {minus: In, unit: UoM}",
            {"receipts": "item,period,quantity,In,UoM\nA,1,3,1,case\nA,1,6,,\n", "units": UNITS},
            [70],
        ),
        (
            "forecast: {sum_over: [customer]}",
            {"forecast": "customer,item,period,demand\nX,A,1,30\nX,A,1,-5\n"},
            [25],
        ),
        (
            "stock: {sum_over: [warehouse]}",
            {
                "forecast": "item,period,demand\nA,1,50\n",
                "stock": "warehouse,item,period,quantity\n1,A,1,12\n2,A,1,8\n",
            },
            [30],
        ),
        (
            "receipts: {sum_over: [po]}",
            {"receipts": "po,item,period,quantity\n1,A,1,40\n2,A,1,(10)\n"},
            [70],
        ),
        ("plan_by: week", {"forecast": MONTHS}, [50] * 8 + [30]),
        (
            "forecast: {period: [Year, Week]}",
            {"forecast": "item,Year,Week,demand\nA,2026,53,1\nA,2027,1,2\n"},
            [1, 2],
        ),
        (
            "week_start: sunday\nperiod_type: week",
            {"forecast": "item,period,demand\nA,2027-01-09,5\nA,2027-01-10,7\nA,2027-01-11,4\n"},
            [5, 11],
        ),
        ("", {"forecast": "date,A\n2027-01-04,5\n2027-01-11,7\n"}, [5, 7]),
    ],
)
def test_what_is_made(tmp_path, options, tables, right):
    items = "item,holding_cost,setup_cost\nA,1,0\n"
    assert made(read(tmp_path, options, **{"forecast": HUNDRED, "items": items} | tables)) == right


@pytest.mark.parametrize(
    ("options", "tables", "complaint"),
    [
        ("receipts: {where: {State: open}}", {"receipts": STATUSES}, "no column 'State' to choose"),
        ("receipts: {minus: Delivered}", {"receipts": STATUSES}, "no column 'Delivered' to subtr"),
        ("receipts: {minus: Status}", {"receipts": STATUSES}, "row 2, column 'Status': 'open' is"),
        ("forecast: {where: {item: Z}}", {}, "needs at least one. Left out: 4 rows, holding 100"),
        ("receipts: {minus: quantity}", {"receipts": STATUSES}, "no column 'quantity' to subtract"),
        ("forecast: {sum_over: site}", {"forecast": MIXED.replace("S,", "N,")}, "a units table"),
        ("forecast: {where: [a]}", {}, "needs headers with their values"),
        ("forecast: {where: {item: []}}", {}, "needs headers with their values"),
        ("forecast: {period: [a, b, c]}", {}, "needs one header, or two"),
        ("released: {where: {item: A}}", {}, "'where' is not a key"),
        ("week_start: sun", {}, "'sun' is not one of"),
        ("plan_by: week", {}, "its periods are numbered"),
        (
            "plan_by: week",
            {"forecast": MONTHS, "receipts": "item,period,quantity\nA,2027-03,5\n"},
            "`plan_by` spreads only demand",
        ),
        (
            "",
            {"forecast": MIXED.replace("each", "pallet"), "units": UNITS},
            "row 3, column 'unit': 'pallet' is not a unit of 'A' in the units table",
        ),
        ("", {"forecast": MIXED.replace(",6,", ",36,"), "units": UNITS}, "is also in row 2"),
        ("", {"receipts": "item,period,quantity\nA,1,-5\n"}, "is negative"),
        (
            "forecast: {sum_over: site}",
            {"forecast": "site,Version,item,period,demand\nN,a,A,1,1\nN,b,A,1,2\n"},
            "If it tells versions apart",
        ),
        (
            "stock: {sum_over: bin}",
            {
                "forecast": forecast_over(["2027-W01"]),
                "stock": "bin,item,period,quantity\n1,A,2027-01-04,5\n1,A,2027-01-05,5\n",
            },
            "is in the same period",
        ),
        ("", {"forecast": "item,period,demand\nA,1,pcs\nA,2,5\n"}, "'pcs' is not a number"),
        ("", {"items": "item,holding_cost,setup_cost\nA,n/a,n/a\nB,1,1"}, "'n/a' is not a number"),
    ],
)
def test_faults(tmp_path, options, tables, complaint):
    assert complaint in faults(tmp_path, options, **tables)


@pytest.mark.parametrize(
    ("options", "tables", "notice"),
    [
        ("receipts: {where: {Status: opne}}", {"receipts": STATUSES}, "ALL ROWS left out"),
        (
            "receipts: {where_not: {Status: canceled}}",
            {"receipts": STATUSES},
            "'cancelled' does NOT MATCH 'canceled'",
        ),
        ("forecast: {sum_over: site}", {"forecast": MIXED}, "'each', which are NOT CONVERTED"),
        (
            "forecast: {sum_over: site}",
            {"forecast": "site,item,period,demand,po\nN,A,1,1,7\nN,A,1,1,8\n"},
            "1 repeated line added up, such as row 3 with row 2",
        ),
        (
            "forecast: {sum_over: site}",
            {"forecast": "site,item,period,demand,Type\nN,A,1,1,plan\nN,A,1,1,sold\n"},
            "although they DIFFER in column 'Type'",
        ),
        (
            "",
            {"forecast": "item,1,UoM\nA,3,case\n", "units": UNITS},
            "NOT CONVERTED by column 'UoM'",
        ),
        ("forecast: {unit: U}", {"forecast": "item,1,U\nA,3,case\n"}, "there is no units table"),
        (
            "forecast: {sum_over: site}",
            {"forecast": "site,item,period,demand\nN,A,1,3\nS,A,1,-5\n"},
            "returns of 2 are left out",
        ),
        ("", {"receipts": STATUSES}, "receipts.csv: columns that are not read: 'Status'"),
        ("", {"forecast": "item,period,demand,\nA,1,1,x\n"}, "not read: 'column 4'"),
        ("", {"prices": ""}, "prices.csv: is not read"),
        (
            "items: {ignore: ['*']}",
            {"items": "item,holding_cost,setup_cost,min_lot\nA,1,1,5\nB,1,1,5\n"},
            "a wildcard under `ignore` leaves min_lot unread",
        ),
        ("week_start: sunday", {}, "week_start has no effect"),
        (
            "week_start: Sunday",
            {"forecast": forecast_over(["2027-W01"])},
            "2027-W01 starts on 2027-01-03",
        ),
    ],
)
def test_notices(tmp_path, options, tables, notice):
    assert any(notice in each for each in read(tmp_path, options, **tables).notices)


@pytest.mark.parametrize(
    ("name", "content", "units"),
    [
        ("forecast", FORECAST, ",,pcs"),
        ("forecast", FORECAST, ",,-"),
        ("forecast", FORECAST, "[-],[week],[1000 kg]"),
        ("forecast", FORECAST, "Material,Calendar week,ST"),
        ("forecast", "item,1,2\nA,10,20\nB,30,40\n", ",PC,PC"),
        ("items", ITEMS, ",€/unit,€"),
    ],
)
def test_a_row_of_units_is_skipped(tmp_path, name, content, units):
    tables = read(tmp_path, **{name: content.replace("\n", f"\n{units}\n", 1)})
    assert (tables.items, demand(tables)) == (("A", "B"), DEMAND)
    assert f"{name}.csv, row 2: is treated as a row of units" in tables.notices[0]


@pytest.mark.parametrize(
    ("header", "one", "other", "advised"),
    [
        ("Site", "N", "S", True),
        ("Plant", 1000, 2000, True),
        ("Price", 1.5, 2.5, False),
        ("Customer Orders", 7, 8, False),
        ("Temperature", 7, 8, False),
        ("Net", "7 kg", "8 kg", False),
        ("Status", "open", "void", False),
        ("unit", "case", "each", False),
    ],
)
def test_sum_over_is_advised_only_for_names(tmp_path, header, one, other, advised):
    message = faults(tmp_path, forecast=f"item,period,demand,{header}\nA,1,1,{one}\nA,1,2,{other}")
    assert f"They differ in column '{header}'" in message
    assert ("{sum_over:" in message) == advised


def test_a_return_comes_off_the_orders_of_its_period(tmp_path):
    orders = "order,customer,item,period,quantity\n1,X,A,1,30\n2,Y,A,1,10\nR,X,A,1,-15\n1,X,A,2,5\n"
    frame = read(tmp_path, "orders: {sum_over: [customer]}", orders=orders).frames["orders"]
    assert frame.groupby("period")["quantity"].sum().tolist() == [25, 5]
    assert frame["quantity"].min() == 0
