"""What `run` and `backtest` do on Windows, as far as any system can show it."""

import json
import ntpath
import os
import signal
import sys
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest
import yaml

from steadyplan.cli.backtest_folder import replay
from steadyplan.errors import InputError
from steadyplan.pipeline.launch import become_snakemake, run_snakemake


@pytest.fixture
def snakemake(tmp_path, monkeypatch):
    """Put a program in Snakemake's place."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    return (tmp_path / "snakemake.py").write_text


def test_run_passes_on_whole_arguments_and_the_exit_code(snakemake, monkeypatch, capfd):
    snakemake("import json, sys; print(json.dumps(sys.argv)); sys.exit(7)")
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.delattr(os, "execv")
    with pytest.raises(SystemExit, match="7"):
        become_snakemake(["--configfile", "my config.yaml"])
    assert json.loads(capfd.readouterr().out)[-2:] == ["--configfile", "my config.yaml"]


def test_after_ctrl_c_snakemake_has_time_to_stop(snakemake, tmp_path, request):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    snakemake(
        "import os, signal, time\n"
        "time.sleep(0.1); os.kill(os.getppid(), signal.SIGINT); time.sleep(0.8)\n"
        "open('stopped', 'w')"
    )
    with pytest.raises(KeyboardInterrupt):
        run_snakemake([], tmp_path)
    assert (tmp_path / "stopped").exists()


def test_a_folder_on_a_network_path_is_refused():
    folder = SimpleNamespace(absolute=lambda: PureWindowsPath(r"\\server\share\past"))
    with pytest.raises(InputError, match=r"share.past: .*drive letter"):
        run_snakemake([], folder)


def test_tables_on_another_drive_are_named_in_full(snakemake, tmp_path, monkeypatch):
    snakemake("")
    (tables := tmp_path / "tables").mkdir()
    (tables / "forecast.csv").write_text("item,period,demand\nA,1,5\n")
    (tables / "items.csv").write_text("item,holding_cost,setup_cost\nA,1,5\n")
    with monkeypatch.context() as windows:
        windows.setattr(os.path, "relpath", lambda a, b: ntpath.relpath(f"D:{a}", f"C:{b}"))
        replay(tables, tmp_path / "past", {}, cores=1)
    config = yaml.safe_load((tmp_path / "past/config.yaml").read_text())
    assert config["scenarios"]["backtest"]["tables"] == tables.as_posix()
