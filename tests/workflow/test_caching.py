"""Which jobs real Snakemake runs after each kind of change."""

import os
import shutil

from tests.projects import Project, change_one_number

METRICS = "results/paper/metrics.csv"
F1_PLANS = {f"f1/cycle-00{cycle}" for cycle in (1, 2, 3)}
F2_PLANS = {f"f2/cycle-00{cycle}" for cycle in (1, 2, 3)}


def append_comment(path):
    path.write_text(path.read_text() + "\n# edited\n")


def test_a_second_run_does_nothing(project):
    assert project.jobs_run() == set()


def test_forcing_one_plan_solves_it_alone_and_gives_the_same_bytes(project):
    before = project.contents()
    forced = project.jobs_run("--force", "results/paper/plans/f2/cycle-002.csv")
    assert forced == {"paper/plans/f2/cycle-002"}
    assert project.contents() == before
    assert project.plans_solved() == set()


def test_editing_one_cycles_forecast_solves_that_cycle_alone_as_a_what_if(project):
    forecast = project.path / "results/paper/input/forecast.csv"
    times = forecast.stat().st_atime, forecast.stat().st_mtime
    change_one_number(forecast, row=10, column="demand")  # each cycle has eight rows
    os.utime(forecast, times)  # the content alone must tell

    assert project.plans_solved() == {"f1/cycle-002", "f2/cycle-002"}
    assert project.dry_run("--workflow-profile", "none") == {}
    assert '"paper/input/forecast.csv"\n ]' in (project.path / "results/manifest.json").read_text()
    assert "forecast.csv: was edited by hand" in project.steadyplan("audit").stdout
    resolved = project.steadyplan("audit", "--resolve", expect=1)
    assert "forecast.csv: is not what seed 1 gives" in resolved.stdout


def test_changing_the_budget_solves_f2_and_not_f1(project):
    project.set("scenarios.paper.budget", 0.02)
    assert project.plans_solved(METRICS) == F2_PLANS


def test_settings_decide_even_without_snakemakes_metadata(project):
    shutil.rmtree(project.path / ".snakemake")
    assert project.plans_solved(METRICS, "--config", "seed=2") == F1_PLANS | F2_PLANS


def test_results_copied_over_those_that_snakemake_remembers_are_seen(finished, project):
    plan = "results/paper/plans/f2/cycle-001.csv"
    project.set("scenarios.paper.budget", 0.02)
    project.snakemake(plan)
    shutil.copytree(finished.path / "results", project.path / "results", dirs_exist_ok=True)
    assert project.plans_solved(plan) == {"f2/cycle-001"}


def test_changing_figure_1s_cycle_solves_no_plan(project):
    project.set("figure1.cycle", 2)
    assert project.jobs_run() == {"figure1_data", "figure1", "report", "manifest", "version"}
    assert (project.path / "results/figure1.csv").read_text().splitlines()[1].startswith("2,")


def test_editing_the_models_code_solves_again_and_a_figures_does_not(project):
    project = project.with_own_code()
    append_comment(project.path / "workflow/steadyplan/report/paper/figure1.py")
    assert project.jobs_run("results/figure1.png", METRICS) == {"figure1"}

    append_comment(project.path / "workflow/steadyplan/model/formulation.py")
    assert project.plans_solved(METRICS) == F1_PLANS | F2_PLANS


def test_a_deleted_plan_and_figure_come_back(project):
    before = project.contents()
    (project.path / "results/paper/plans/f1/cycle-002.csv").unlink()
    (project.path / "results/figure1.pdf").unlink()
    assert project.plans_solved() == {"f1/cycle-002"}
    assert project.contents() == before


def test_one_core_and_eight_give_the_same_bytes_in_any_folder(finished, tmp_path):
    for cores in (1, 8):
        project = Project.new(tmp_path / f"on {cores} cœurs")
        project.snakemake("--cores", cores)
        assert project.contents() == finished.contents()


def test_a_longer_run_solves_only_its_new_cycle_and_a_dropped_policy_goes(project):
    project.set("scenarios.paper.cycles", 4)
    project.set("scenarios.paper.policies", ["f1"])
    (project.path / "results/notes.txt").write_text("mine")
    assert project.plans_solved() == {"f1/cycle-004"}
    left = project.contents()
    assert "notes.txt" in left
    assert not [name for name in left if "f2" in name or "table3" in name]


def test_a_copy_without_snakemakes_metadata_is_up_to_date_and_sees_one_edit(project):
    shutil.rmtree(project.path / ".snakemake")
    assert project.dry_run() == {}
    change_one_number(project.path / "results/paper/input/forecast.csv", row=10, column="demand")
    assert project.plans_solved(METRICS) == {"f1/cycle-002", "f2/cycle-002"}


def test_a_change_that_reached_one_plan_still_reaches_the_others_and_so_does_its_undoing(project):
    before = project.contents()
    project.set("scenarios.paper.budget", 0.02)
    assert project.plans_solved("results/paper/plans/f2/cycle-002.csv") == {"f2/cycle-002"}
    shutil.rmtree(project.path / ".snakemake")
    assert project.dry_run(METRICS) == {"plan": 2, "measures": 1}
    project.set("scenarios.paper.budget", 0.05)
    project.snakemake()
    assert project.contents() == before


def test_a_deleted_window_and_deleted_settings_come_back(project):
    before = project.contents()
    (project.path / "results/paper/windows/cycle-002.json").unlink()
    (project.path / "results/.settings/table3.json").unlink()
    assert project.plans_solved() == set()
    assert project.contents() == before
