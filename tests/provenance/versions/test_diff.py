"""The differences between two versions, against sums done by hand."""

from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from steadyplan.files.seals import sealed
from steadyplan.provenance.manifest import Manifest
from steadyplan.provenance.versions.diff import changes_in_brief, changes_in_full
from steadyplan.provenance.versions.headline import headline

SUMMARY = "policy,realised_cost,fill_rate,nf,na,planned_cost\n"
TABLE3 = "cycle,lambda,cost_ratio,nf_A,na_A\n"


def plan(*lots, first=1):
    rows = (f"'=A,{period},{lot}\n" for period, lot in enumerate(lots, first))
    return "item,period,production\n" + "".join(rows)


def version(texts, budget=0.05, software=None, **scenarios):
    config = {"seed": 1, "scenarios": {"plant": {"budget": budget}, **scenarios}}
    versions = {"highspy": "1.15", "code: plan": "a", "code: report": "a", **(software or {})}
    files = {Path("results", name): text.encode() for name, text in texts.items()}
    return {
        Path("results/manifest.json"): Manifest(config, versions, {}, [], []).to_bytes(),
        **files,
    }


BEFORE = {
    "plant/input/forecast.csv": "cycle,item,period,demand\n1,'=A,1,10\n2,'=A,2,20\n3,'=A,3,30\n",
    "plant/plans/f1/cycle-001.csv": plan(30, 0, 30),
    **{f"plant/plans/f2/cycle-00{cycle}.csv": plan(20, 20, 20) for cycle in (1, 2, 3, 5)},
    "plant/summary.csv": f"{SUMMARY}f2,,,4,10,2100\nf1,,,8,40,2000\n",
    "table3.csv": f"{TABLE3}2,10,1.02,0.5,0.2\n3,20,1.04,,0.4\n",
}
AFTER = {
    **BEFORE,
    "plant/input/forecast.csv": "cycle,item,period,demand\n1,'=A,1,10\n2,'=A,2,25\n4,'=A,4,40\n",
    "plant/plans/f2/cycle-002.csv": plan(25, 15, 20),  # 5 + 5
    "plant/plans/f2/cycle-003.csv": plan(20, 20, 30, first=2),  # 20 less in 1, and 30 more in 4
    "plant/plans/f2/cycle-005.csv": plan(20.0, 20.0, 20.0),  # only spelled differently
    "plant/plans/f2/cycle-006.csv": plan(1),
    "plant/summary.csv": f"{SUMMARY}f2,,,4,6,2200\nf1,,,8,40,2000\n",
    "table3.csv": f"{TABLE3}2,10,1.02,0.5,0.2\n3,40,1.08,,0.1\n",
}


def test_a_changed_bill_is_named():
    bom = "parent,component,quantity,per,from,until\nA,B,1,1,,2\nA,B,{},1,3,\nA,C,1,1,,\n".format
    old, new = (version({**BEFORE, "plant/input/bom.csv": bom(each)}) for each in (2, 5))
    said = "bom.csv: 1 of 3 rows changed: quantity 2 → 5 at parent A, component B, from 3"
    assert said in changes_in_full(old, new)
    assert "bom.csv: 3 rows added" in changes_in_full(version(BEFORE), new)


def test_a_plan_that_only_moves_to_another_line_is_named():
    def on(line, setup_time=0):
        runs = [{"resource": line, "item": "A", "production": 30, "setup_time": setup_time}]
        facts = sealed({"format": 1, "runs": runs}).decode()
        return version({**BEFORE, "plant/plans/f1/cycle-001.json": facts})

    assert "f1: cycle 1 changed only in routes or order" in changes_in_full(on("L1"), on("L2"))
    assert changes_in_brief(on("L1"), on("L2")) == "1 plan changed only in routes or order"
    assert "routes" not in changes_in_full(on("L1"), on("L1", setup_time=5))


def test_every_kind_of_change_is_named_and_measured():
    new = version(AFTER, 0.1, {"highspy": "1.16", "code: plan": "b"}, other={"cycles": 3})
    assert changes_in_full(version(BEFORE), new).splitlines()[:-1] == [
        "Settings",
        "  scenarios.plant.budget 0.05 → 0.1",
        "  scenarios.other is new",
        "Inputs",
        "  plant forecast.csv: 1 of 3 rows changed, 1 row added, 1 row removed (cycles 2-4): "
        "demand 20 → 25 at cycle 2, item =A, period 2",
        "Software",
        "  the code of plan",
        "  highspy 1.15 → 1.16",
        "Plans",
        "  plant f2: cycles 2-3 moved by 60 units (120 were planned), most in cycle 3 (50); "
        "cycle 6 added",
        "Table 3",
        "  1 row changed (cycle 3)",
        "  mean λ 15 → 25",
        "  mean cost ratio 1.03 → 1.05",
        "  median NA ratio 0.3 → 0.15",
        "Summary",
        "  plant f2: planned cost 2,100 → 2,200, NA 10 → 6",
    ]


def test_a_line_of_the_history():
    assert headline(version(BEFORE)) == (
        "plant: f1 cost 2,000 NA 40, f2 5.0% more cost and 75% less NA"
    )
    assert changes_in_brief(version(BEFORE), version(AFTER, budget=0.1)) == (
        "plant.budget 0.05 → 0.1; inputs (forecast); 2 plans moved"
    )


def backtest(lots=None):
    """Without `lots`, its summary is that of a release that did not count changed lots."""
    rows = [SUMMARY.strip(), "f1,2000,1,8,40,900", "steady,2020,1,4,30,950"]
    if lots:
        more = ["changed_share,changed_lots", "0.8,400", f"{lots / 500},{lots}"]
        rows = map(",".join, zip(rows, more, strict=True))
    return version({**BEFORE, "plant/summary.csv": "\n".join(rows)})


def test_changed_lots_lead_where_a_version_has_them():
    assert headline(backtest(20)) == (
        "plant: f1 cost 2,000 changed lots 400, steady 1.0% more cost and 95% fewer changed lots"
    )
    assert headline(backtest()).endswith("NA 40, steady 1.0% more cost and 25% less NA")
    said = changes_in_full(backtest(20), backtest(50))
    assert "plant steady: changed lots 20 → 50, changed share 0.04 → 0.1\n" in said
    assert "Summary" not in changes_in_full(backtest(), backtest(20))
    assert "Summary" not in changes_in_full(backtest(20), backtest())


def test_a_studys_runs_have_not_changed_just_because_they_gained_a_column():
    def study(*lines):
        return version({"study/runs.csv": "\n".join(lines)})

    old, header = study("cell,policy,na", "a,f1,4"), "cell,policy,na,changed_lots"
    assert "Study" not in changes_in_full(old, study(header, "a,f1,4,9"))
    assert "1 of 1 run changed" in changes_in_full(old, study(header, "a,f1,5,9"))


def test_what_did_not_change_is_said_too():
    assert changes_in_full(version(BEFORE), version(BEFORE)) == "The two versions are the same."
    assert changes_in_full(version(BEFORE), version({**BEFORE, "report.html": "new"})) == (
        "Unchanged: settings, inputs, software, plans.\nFiles: 1 changed (results/report.html)."
    )


def test_a_change_too_small_for_the_digits_shown_is_given_by_its_size():
    after = {**BEFORE, "plant/summary.csv": f"{SUMMARY}f2,,,4,10,2100.2\nf1,,,8,40,2000\n"}
    assert "planned cost 2,100 (+0.2)" in changes_in_full(version(BEFORE), version(after))


def test_it_stays_short_when_everything_changed():
    def large(lot):
        texts = {}
        for name in (f"s{number}" for number in range(20)):
            texts[f"{name}/input/forecast.csv"] = f"item,period,demand\nA,1,{lot}\n"
            texts[f"{name}/summary.csv"] = f"{SUMMARY}f1,,,{lot},{lot},{lot}\n"
            texts |= {f"{name}/plans/f1/cycle-{c:03}.csv": plan(lot) for c in range(1, 60, 2)}
        return version(texts, **{f"s{number}": {"budget": lot} for number in range(20)})

    lines = changes_in_full(large(1), large(2)).splitlines()
    assert len(lines) < 50
    assert max(map(len, lines)) < 130
    assert lines.count("  and 12 more") == 4
    assert len(f"{headline(large(2))} {changes_in_brief(large(1), large(2))}") < 200


CELLS = st.sampled_from(["", "1", "nan", "inf", "1e308", "x", '"', "²", "\0", "cycle", "policy"])
TABLES = st.lists(st.lists(CELLS, max_size=6).map(",".join), max_size=3).map("\n".join)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.sampled_from([*BEFORE, "manifest.json"]), st.booleans(), TABLES)
def test_a_file_that_was_edited_into_nonsense_is_still_compared(name, with_header, rows):
    header = BEFORE.get(name, "").partition("\n")[0] + "\n" if with_header else ""
    old, new = version(BEFORE), version({**BEFORE, name: header + rows})
    for pair in ((old, new), (new, old)):
        assert f"results/{name}" in changes_in_full(*pair)
        assert changes_in_brief(*pair)
    assert headline(new)


def test_a_key_or_a_table_that_the_older_version_lacks_is_no_change_until_it_is_used():
    older, firm = version(BEFORE, other={}), "item,period,production\n"
    unused = version({**BEFORE, "plant/input/firm.csv": firm}, other={"whole_units": False})
    assert "Unchanged: settings, inputs" in changes_in_full(older, unused)
    used = version(
        {**BEFORE, "plant/input/firm.csv": firm + "A,1,5\n"}, other={"whole_units": True}
    )
    assert changes_in_brief(older, used) == "other.whole_units false → true; inputs (firm)"
