import sys
from pathlib import Path

import pytest

from steadyplan.config.config_file import parse_config
from steadyplan.config.paths import may_be_ours
from steadyplan.errors import InputError


def labelled(label):
    return {"scenarios": {"a": {"policies": [f"f1:label={label}"]}}}


@pytest.mark.parametrize(
    "config",
    [
        *map(labelled, ["con", "NUL", "Aux.v2", "com1", "lpt9", "f1."]),
        {"scenarios": {"prn": {}}},
        {"study": {"more_cells": {"nul": {}}}},
    ],
)
def test_only_windows_refuses_a_name_that_it_cannot_give_to_a_folder(monkeypatch, config):
    monkeypatch.setattr(sys, "platform", "linux")
    parse_config(config)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(InputError, match="can't name a folder: Windows"):
        parse_config(config)


@pytest.mark.parametrize("label", ["control", "com10", "f1.con", "nul-2"])
def test_a_name_that_is_only_like_a_devices_is_accepted(monkeypatch, label):
    monkeypatch.setattr(sys, "platform", "win32")
    assert list(parse_config(labelled(label)).scenarios["a"].chosen_policies()) == [label]


@pytest.mark.parametrize("path", ["results/con/a.csv", ".git./config", "config.yaml:hidden"])
def test_on_windows_a_version_cannot_hold_such_a_path(monkeypatch, path):
    monkeypatch.setattr(sys, "platform", "win32")
    assert may_be_ours(Path("results/paper/.settings/plan/policy=f1.json"))
    assert not may_be_ours(Path(path))
