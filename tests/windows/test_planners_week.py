"""The installed command, typed into cmd.exe, in folders with spaces and accents."""

import html
import json
import re
import shutil

import pandas as pd
import pytest

from tests.windows.desktop import cmd, files_in, open_in_excel

QUICK = "--whole-units --horizon 6 --gap 1% --time-limit 10"
SHORT_REPLAY = "--cycles 2 --horizon 3 --time-limit 5"


@pytest.fixture(scope="module")
def first_week(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    said = cmd(home, 'steadyplan init "l\'usine à Orléans"')
    assert 'cd "l\'usine à Orléans"' in said
    project = home / "l'usine à Orléans"
    assert "35 periods (ISO weeks)" in cmd(project, "steadyplan check tables")
    assert "Shortage     none" in cmd(project, f'steadyplan plan tables --out "my plan" {QUICK}')
    return project


@pytest.fixture
def project(first_week, tmp_path):
    return shutil.copytree(first_week, tmp_path / first_week.name)


def test_a_week_with_the_workbook_open_in_excel(project):
    plan_again = f'steadyplan plan tables --out "my plan" {QUICK}'
    with open_in_excel(project / "my plan/plan.xlsx"):
        assert "Released as cycle 1" in cmd(project, 'steadyplan release "my plan" tables')
        cmd(project, r"copy /y next-week\*.csv tables")
        before = files_in(project)
        said = cmd(project, plan_again, expect=1)
        assert re.search(r"plan\.xlsx: could not be written.*close it", said)
        assert files_in(project) == before

    said = cmd(project, plan_again)
    assert "Plan for periods 2026-W45" in said
    assert "Changed lots" in said
    assert not [path for path in (project / "my plan").iterdir() if path.name.startswith(".")]
    assert pd.read_excel(project / "my plan/plan.xlsx", engine="calamine").size

    with open_in_excel(project / "tables/released.csv"):
        before = files_in(project)
        said = cmd(project, 'steadyplan release "my plan" tables', expect=1)
        assert re.search(r"released\.csv: could not be written.*close it", said)
        assert files_in(project) == before
    assert "Released as cycle 2" in cmd(project, 'steadyplan release "my plan" tables')


def test_tables_that_are_open_in_excel_are_read(project):
    usual = cmd(project, "steadyplan check tables")
    with open_in_excel(project / "tables/items.csv"):
        assert cmd(project, "steadyplan check tables") == usual


@pytest.mark.parametrize("plant", ["bikes", "bakery"])
def test_plants_with_a_bill_of_materials_and_with_lines(project, plant):
    assert "Wrote plan.csv" in cmd(project, f"steadyplan plan {plant} --out out --time-limit 5")


def test_redirected_output_spells_the_letters_that_its_code_page_lacks(tmp_path):
    cmd(tmp_path, "steadyplan explain --help > help.txt")
    assert "lambda" in (tmp_path / "help.txt").read_text("cp1252")


def test_a_backtest_of_tables_on_another_drive(project, second_drive):
    tables = shutil.copytree(project / "tables", second_drive / "our tables")
    line = f'steadyplan backtest "{tables}" --out "the past" --policies f1,steady {SHORT_REPLAY}'
    assert "2 cycles" in cmd(project, line)
    assert len(pd.read_csv(project / "the past/cycles.csv")) == 4
    cmd(project, 'steadyplan audit "the past"')
    assert "Nothing to be done" in cmd(project, line)


def test_cmd_runs_the_commands_of_advice_kept_on_another_drive(project, second_drive):
    (project / "tables").rename(project / "R&D (new)")
    line = f'steadyplan advise "R&D (new)" --out "{second_drive}" --policies steady {SHORT_REPLAY}'
    cmd(project, line)
    weekly = json.loads((second_drive / "advice.json").read_bytes())["command"]
    assert "Wrote plan.csv" in cmd(project, weekly)


def test_cmd_runs_the_release_command_of_an_option(project):
    cmd(project, f'steadyplan options tables --out "R&D options" --charges 1 {QUICK}')
    page = html.unescape((project / "R&D options/options.html").read_text("utf-8"))
    release = re.search(r'steadyplan release "[^"]+" "[^"]+"', page)[0]
    assert "Released as cycle 1" in cmd(project.parent, release)


def test_a_label_that_windows_keeps_for_a_device_is_refused(project):
    said = cmd(project, "steadyplan backtest tables --out past --policies f1:label=nul", expect=2)
    assert "the label 'nul' can't name a folder" in said
    assert not (project / "past").exists()
