import pytest

from steadyplan.plant.reading.draft import draft_options
from tests.plant.folders import draws, faults, parts, read

COSTS = "items: {defaults: {holding_cost: 0.125, setup_cost: 99}}"


def costs(tables):
    return tables.frames["items"][["holding_cost", "setup_cost"]].to_numpy().tolist()


def test_defaults_fill_empty_cells_and_absent_columns(tmp_path):
    tables = read(tmp_path, COSTS, items="item;holding_cost\n;EUR\nA;1,5\nB;\nTotal;\n")
    assert costs(tables) == [[1.5, 99], [0.125, 99]]
    assert "items.csv: `defaults` gives setup_cost '99' to 2 rows" in tables.notices


def test_a_list_of_names_is_enough(tmp_path):
    assert costs(read(tmp_path, COSTS, items="item\nA\nB\n")) == [[0.125, 99]] * 2


@pytest.mark.parametrize(
    "items", ["item,holding_cost\nA,1\nB,1\n", "item,holding_cost,setup_cost\nA,1,\nB,1,2\n"]
)
def test_the_refusal_points_to_defaults(tmp_path, items):
    assert "(items: {defaults: {setup_cost: VALUE}})" in faults(tmp_path, items=items)


def test_the_draft_offers_defaults_and_keeps_them(tmp_path):
    faults(tmp_path, items="item\nA\nB\n")
    assert "# defaults: {holding_cost: VALUE, setup_cost: VALUE}" in draft_options(tmp_path)
    (tmp_path / "tables.yaml").write_text(COSTS)
    assert costs(read(tmp_path, draft_options(tmp_path), items=None)) == [[0.125, 99]] * 2


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ("items: {defaults: {lead_time: soon}}", "defaults, lead_time: 'soon' is not a number"),
        ("items: {defaults: {leadtime: 1}}", "Did you mean lead_time?"),
        ("items: {defaults: {item: A}}", "'item' is not a key"),
        ("items: {defaults: 1}", "must be `key: value` pairs"),
        ("forecast: {defaults: {demand: 1}}", "'defaults' is not a key"),
        ("bom: {defaults: {parent: Z}}", "defaults, parent: 'Z' is not in the items table"),
    ],
)
def test_a_wrong_default(tmp_path, options, complaint):
    assert complaint in faults(tmp_path, options, bom="parent,component,quantity\nA,B,1\n")


@pytest.mark.parametrize(
    ("bom", "expected"),
    [
        ("component,quantity\nB,2\nC,3\nTotal,5\n", {"AB": 2, "AC": 3}),
        ("component,quantity\nA,1\nB,2\n", {"AB": 2}),
        ("parent,component,quantity\n,B,2\nB,C,3\n,D,4\n", {"AB": 2, "BC": 3, "AD": 4}),
        ("level,component,quantity\n1,B,2\n2,C,3\n1,D,4\n", {"AB": 2, "BC": 3, "AD": 4}),
        ("level,component,quantity\n0,A,\n1,B,2\n", {"AB": 2}),
    ],
)
def test_a_parts_list_for_one_product(tmp_path, bom, expected):
    assert draws(read(tmp_path, "bom: {defaults: {parent: A}}", items=parts(), bom=bom)) == expected


def test_a_parts_list_without_a_parent_points_to_defaults(tmp_path):
    tables = read(tmp_path, bom="component,quantity\nB,2\n")
    assert "(bom: {defaults: {parent: VALUE}})" in tables.alarms[0]
