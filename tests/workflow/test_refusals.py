"""What is wrong is named before any job starts, and earlier results stay as they were."""

import pytest

from tests.projects import change_one_number


def assert_refused(project, expect, *words, arguments=()):
    before = project.contents()
    said = project.snakemake(*arguments, expect=expect).stderr
    assert all(word in said for word in words), said
    assert "Traceback" not in said
    assert project.contents() == before


def test_an_unknown_key(project):
    project.set("scenarios.paper.horizn", 4)
    assert_refused(project, 2, "scenarios.paper", "horizn", "Did you mean horizon?")


def test_a_figure_past_the_last_cycle(project):
    project.set("figure1.cycle", 30)
    assert_refused(project, 2, "figure1.cycle is 30")


@pytest.mark.parametrize(("arguments", "exit_code"), [((), 2), (("--no-hooks",), 1)])
def test_a_bad_value_in_an_edited_table(project, arguments, exit_code):
    forecast = project.path / "results/paper/input/forecast.csv"
    rows = forecast.read_text().splitlines()
    rows[4] = rows[4].rpartition(",")[0] + ",-5"
    forecast.write_text("\n".join(rows))
    assert_refused(project, exit_code, "forecast.csv", "row 5", "-5", arguments=arguments)


@pytest.mark.parametrize(
    ("name", "column"),
    [("paper/plans/f2/cycle-002.csv", "production"), ("table3.csv", "cost_ratio")],
)
def test_a_later_run_does_not_accept_an_edited_result(project, name, column):
    change_one_number(project.path / "results" / name, row=1, column=column)
    assert_refused(project, 1, f"results/{name}: was edited")
    assert name in project.steadyplan("audit", expect=1).stdout


def test_forcing_an_edited_plan_makes_it_again(project):
    before, plan = project.contents(), "results/paper/plans/f1/cycle-001.csv"
    change_one_number(project.path / plan, row=1, column="production")
    assert f"{plan} was edited by hand" in project.snakemake("--force", plan).stderr
    assert project.contents() == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("--config", "seed", "7"), "KEY=VALUE"), (("--configfile=absent.yaml",), "absent.yaml")],
)
def test_a_slip_in_the_arguments_of_run(finished, arguments, words):
    (line,) = finished.steadyplan("run", "-n", *arguments, expect=2).stderr.splitlines()
    assert words in line
