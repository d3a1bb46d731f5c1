"""Rows of a bill that are not plain lines: top items, scrap, fixed quantities and options."""

import pytest

from tests.plant.folders import draws, faults, parts, read

FURNITURE = parts(["A", "B", "Desk", "Top", "Leg", "Stool", "Seat"])
ROWS = ["Desk,Top,1", "Desk,Leg,4", ",Stool,1", "Stool,Seat,1", "Stool,Leg,3"]
PLAIN = "\n".join(["parent,component,quantity", *ROWS])
TWO_TOPS = {"DeskLeg": 4, "DeskTop": 1, "StoolLeg": 3, "StoolSeat": 1}


def lines(tables):
    frame = tables.frames["bom"]
    each = (frame["quantity"] / frame["per"]).round(9)
    return list(zip(frame["parent"] + frame["component"], each, frame["fixed"] == 1, strict=True))


@pytest.mark.parametrize("header", ["level", "BOMLevel", "BOM_LEVEL", "Lvl", "Stufe"])
@pytest.mark.parametrize(("empty", "top"), [("", 0), ("NULL", 1)])
def test_levels_tell_the_top_items(tmp_path, header, empty, top):
    rows = [f"{empty}{row},{top}" if row[0] == "," else f"{row},{top + 1}" for row in ROWS]
    bom = "\n".join([f"parent,component,quantity,{header}", *rows])
    assert draws(read(tmp_path, items=FURNITURE, bom=bom)) == TWO_TOPS


def test_lines_in_any_order_under_their_top_items(tmp_path):
    bom = (
        "parent,component,quantity,BOMLevel,from,until\nC,D,5,2,,1\nA,C,2,1,,\n,A,1,0,,\n"
        ",B,1,0,,\nC,K,1,2,,\nB,C,3,1,,\nC,D,6,2,2,\n"
    )
    expected = {"AC": 2, "BC": 3, "CD": [5, 6], "CK": 1}
    assert draws(read(tmp_path, items=parts(), bom=bom)) == expected
    unread = read(tmp_path, items=parts(), bom=bom.replace("from,until", "StartDate,EndDate"))
    assert "(bom: {until: EndDate})" in unread.alarms[1]


def test_a_parent_is_still_carried_down_within_a_level(tmp_path):
    bom = "parent,component,quantity,Lvl\nA,,,0\n,B,2,1\n,C,3,1\nC,D,4,2\n"
    assert draws(read(tmp_path, items=parts(), bom=bom)) == {"AB": 2, "AC": 3, "CD": 4}


def test_without_levels_both_readings_are_named(tmp_path):
    fault = faults(tmp_path, items=FURNITURE, bom=PLAIN)
    assert "row 4" in fault
    assert "could be a top item, or a component of the parent above, 'Desk'" in fault
    for reading, expected in (("top", TWO_TOPS), ("above", TWO_TOPS | {"DeskStool": 1})):
        options = f"bom: {{empty_parent: {reading}}}"
        assert draws(read(tmp_path, options, items=FURNITURE)) == expected


def test_top_items_before_any_parent(tmp_path):
    bom = "parent,component,quantity\n,A,1\n,B,1\nB,C,2\nA,C,1\n"
    assert "`empty_parent: top`" in faults(tmp_path, items=parts(), bom=bom)


@pytest.mark.parametrize(
    ("header", "cell", "quantity", "warning"),
    [
        ("scrap", "10%", 2.2, None),
        ("scrap", "0.1", 2.2, None),
        ("scrap", "0", 2, None),
        ("Scrap %", "10", 2.2, None),
        ("Scrap %", "0.1", 2.2, "is read as SHARES, so 0.1 is 10%"),
        ("scrap", "10", 2, "If it is 10%, write 0.1"),
        ("scrap", "1", 2, "If it is 1%, write 0.01"),
        ("Component scrap", "0.1", 2, "(bom: {scrap: Component scrap})"),
        ("Scrap factor", "0.1", 2, "(bom: {scrap: Scrap factor})"),
    ],
)
def test_scrap_is_a_share_on_top(tmp_path, header, cell, quantity, warning):
    tables = read(tmp_path, bom=f"parent,component,quantity,{header}\nA,B,2,{cell}\n")
    assert lines(tables) == [("AB", quantity, False)]
    assert [warning in alarm for alarm in tables.alarms] == [True] * bool(warning)


def test_fixed_lines_add_up_apart_from_the_others_and_ignore_per(tmp_path):
    bom = (
        "parent,component,quantity,per,scrap,fixed\nA,B,20,100,,no\nA,B,3,100,,yes\n"
        "A,B,2,,50%,x\nA,B,1,,10%,\n"
    )
    assert lines(read(tmp_path, bom=bom)) == [("AB", 1.3, False), ("AB", 6, True)]


def test_a_fixed_line_is_not_extended(tmp_path):
    bom = "level,component,quantity,fixed\n0,A,,\n1,B,2,\n2,C,6,\n2,D,3,x\n"
    tables = read(tmp_path, "bom: {quantities: extended}", items=parts(), bom=bom)
    assert lines(tables) == [("AB", 2, False), ("BC", 3, False), ("BD", 3, True)]


def with_marks(header, usual, odd, quantity=2):
    return f"parent,component,quantity,{header}\nA,B,1,{usual}\nA,C,{quantity},{odd}\n"


@pytest.mark.parametrize(
    ("header", "usual", "odd", "assumed"),
    [
        ("Substitute", "no", "yes", "uses EVERY LINE IN FULL"),
        ("Substitute for", "", "B", "uses EVERY LINE IN FULL"),
        ("AltItemGroup", "", "01", "uses EVERY LINE IN FULL"),
        ("Alternative", "", "x", "uses EVERY LINE IN FULL"),
        ("Type", "Component", "Substitute", "uses EVERY LINE IN FULL"),
        ("Planning %", "100", "40", "EVERY UNIT of the parent takes the whole"),
        ("Usage probability", "1", "0.4", "EVERY UNIT of the parent takes the whole"),
        ("Usage probability", "0", "40", "EVERY UNIT of the parent takes the whole"),
        ("Planning %", "100", "0", "EVERY UNIT of the parent takes the whole"),
        ("By-product", "", "Whey", "NOT PLANNED"),
    ],
)
def test_options_are_used_in_full_with_a_warning(tmp_path, header, usual, odd, assumed):
    tables = read(tmp_path, items=parts(), bom=with_marks(header, usual, odd))
    assert draws(tables) == {"AB": 1, "AC": 2}
    [alarm] = tables.alarms
    assert f"bom.csv, row 3: column '{header}' marks 'C'" in alarm
    assert assumed in alarm


@pytest.mark.parametrize(
    "marks", [("Co-product", "0", "1"), ("Type", "Input", "By-product", -2), ("x", "", "coproduct")]
)
def test_a_co_product_is_left_out_with_a_warning(tmp_path, marks):
    tables = read(tmp_path, items=parts(), bom=with_marks(*marks))
    assert draws(tables) == {"AB": 1}
    assert "marks 'C' as a co-product. It is LEFT OUT" in tables.alarms[0]


@pytest.mark.parametrize(
    ("header", "cell"), [("Alternative", 1), ("Planning %", 100), ("Substitute", "N")]
)
def test_marks_that_single_out_no_line(tmp_path, header, cell):
    assert not read(tmp_path, items=parts(), bom=with_marks(header, cell, cell)).alarms


def test_the_account_shows_the_scrap(tmp_path):
    tables = read(tmp_path, bom="parent,component,quantity,scrap\nA,B,2,10%\n")
    assert (
        dict(tables.accounts[-1].facts())["total quantity"] == "2.2 (2 as written, +0.2 for scrap)"
    )
