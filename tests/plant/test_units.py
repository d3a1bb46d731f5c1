"""An item's own unit, and the common units that convert to it by themselves."""

import pytest

from tests.plant.folders import draws, faults, made, parts, read


def recipe(folder, own, unit, **tables):
    bom = f"parent,component,quantity,unit\nA,B,500,{unit}\n"
    return read(folder, items=parts("AB", unit={"B": own}), bom=bom, **tables)


@pytest.mark.parametrize(
    ("own", "unit", "draw", "assumed"),
    [
        ("kg", "g", 0.5, None),
        ("KG", "Grams", 0.5, None),
        ("MT", "kg", 0.5, None),
        ("kg", "lbs.", 226.796185, None),
        ("l", "ML", 0.5, None),
        ("m³", "L", 0.5, None),
        ("m", "cm", 5, None),
        ("mm", "in", 12700, None),
        ("EA", "pcs", 500, None),
        ("Rolls", "roll", 500, None),
        ("gal", "gallons", 500, None),
        ("lb", "oz", 31.25, "not the troy ounce"),
        ("l", "gal", 1892.705892, "the US measure"),
    ],
)
def test_common_units_convert(tmp_path, own, unit, draw, assumed):
    tables = recipe(tmp_path, own, unit)
    assert draws(tables) == {"AB": pytest.approx(draw)}
    assert [assumed in alarm for alarm in tables.alarms] == [True] * bool(assumed)
    assert any("is converted at 1 " in notice for notice in tables.notices) == (draw != 500)


@pytest.mark.parametrize(
    ("own", "unit"),
    [("kg", "l"), ("kg", "ton"), ("pcs", "M"), ("m", "MT"), ("ml", "oz"), ("pcs", "case")],
)
def test_any_other_pair_gets_a_warning(tmp_path, own, unit):
    tables = recipe(tmp_path, own, unit)
    assert draws(tables) == {"AB": 500}
    assert f"NOT CONVERTED from '{unit}' to '{own}' for 'B' in row 2" in tables.alarms[0]


@pytest.mark.parametrize(
    ("own", "unit", "listed", "draw"),
    [("g", "oz", "oz,31.1", 15550), ("l", "g", "kg,1.1", 0.55), ("kg", "g", "sack,25", 0.5)],
)
def test_the_units_table_comes_first(tmp_path, own, unit, listed, draw):
    tables = recipe(tmp_path, own, unit, units=f"item,unit,factor\nB,{listed}\n")
    assert draws(tables) == {"AB": pytest.approx(draw)}
    assert not tables.alarms


def test_loaves_in_grams_and_flour_in_kilograms(tmp_path):
    tables = read(
        tmp_path,
        items=parts(["Flour", "Loaf"], unit={"Flour": "kg"}),
        forecast="item,period,demand\nLoaf,1,1000\n",
        bom="parent,component,quantity,unit\nLoaf,Flour,500,g\n",
        stock="item,period,quantity,unit\nFlour,1,0.2,t\nFlour,1,100,kg\n",
    )
    assert made(tables) == [200]


def test_what_has_shipped_is_converted_too(tmp_path):
    orders = "item,period,quantity,Sent,unit\nA,1,3,1,t\n"
    items = parts("AB", unit={"A": "kg"})
    frame = read(tmp_path, "orders: {minus: Sent}", items=items, orders=orders).frames["orders"]
    assert frame[["quantity", "shipped"]].to_numpy().tolist() == [[2000, 1000]]


def test_rows_in_units_that_do_not_convert_are_not_added(tmp_path):
    stock = "item,quantity,unit\nA,3,case\nA,30,pcs\n"
    assert "also in row 2" in faults(tmp_path, items=parts("AB", unit={"A": "pcs"}), stock=stock)


@pytest.mark.parametrize(
    ("in_items", "in_bom", "remedy"),
    [("UoM", "unit", "items"), ("unit", "UoM", "bom"), ("UoM", "UoM", "items")],
)
@pytest.mark.parametrize("unit", ["g", "KG"])
def test_an_unread_column_of_units_gets_a_warning_if_it_matters(
    tmp_path, in_items, in_bom, remedy, unit
):
    bom = f"parent,component,quantity,{in_bom}\nA,B,500,{unit}\n"
    tables = read(tmp_path, items=parts("AB", **{in_items: {"B": "kg"}}), bom=bom)
    assert [f"({remedy}: {{unit: UoM}})" in each for each in tables.alarms] == [True] * (
        unit == "g"
    )


@pytest.mark.parametrize(
    "table", ["forecast", "actuals", "orders", "receipts", "stock", "firm", "targets"]
)
def test_every_table_with_quantities_converts_them(tmp_path, table):
    names = {"forecast": "demand", "actuals": "demand", "firm": "production"}
    column = (names | {"targets": "safety_stock"}).get(table, "quantity")
    rows = {table: f"item,period,{column},unit\nA,1,2,t\n"}
    tables = read(tmp_path, items=parts("AB", unit={"A": "kg"}), **rows)
    assert tables.frames[table][column].tolist() == [2000]


@pytest.mark.parametrize(("counted_in", "is_mixed"), [("kg", True), ("Grams", False)])
def test_an_item_with_no_unit_gets_a_warning_if_two_tables_differ(tmp_path, counted_in, is_mixed):
    tables = recipe(tmp_path, "", "g", stock=f"item,quantity,unit\nB,10,{counted_in}\n")
    said = "'B' has rows in 'kg' (in stock) and in 'g', which are NOT CONVERTED"
    assert [said in alarm for alarm in tables.alarms] == [True] * is_mixed
