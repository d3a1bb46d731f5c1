import io
import shlex
import sys
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from steadyplan.shell import (
    change_folder,
    command_line,
    spell_out_missing_letters,
    with_shells_comments,
)


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\plans\été", r"C:\plans\été"),
        ("steady:charge=0.5", "steady:charge=0.5"),
        ("my tables", '"my tables"'),
        ("l'usine", '"l\'usine"'),
        ("R&D", '"R&D"'),
        ("a^b|(c),d", '"a^b|(c),d"'),
        ("", '""'),
        ("D:\\my tables\\", '"D:\\my tables\\\\"'),
        ('5" & up', '"5"" & up"'),
    ],
)
def test_each_shell_gets_its_own_quotes(monkeypatch, word, typed):
    monkeypatch.setattr(sys, "platform", "linux")
    assert shlex.split(command_line("plan", word)) == ["plan", word]
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line("plan", word) == f"plan {typed}"


def test_a_folder_on_a_named_drive_is_entered_with_pushd():
    assert change_folder(PureWindowsPath("D:/demo")).startswith("pushd ")
    assert change_folder(PurePosixPath("/demo")) == "cd /demo"


def test_cmd_gets_its_own_comments(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert with_shells_comments('  # Go\n  cd "plant # 2"') == '  rem Go\n  cd "plant # 2"'


@pytest.mark.parametrize("name", ["stdout", "stderr"])
@pytest.mark.parametrize(
    ("encoding", "shown"),
    [("cp1252", "lambda = 3, -52% of café in \\u0141ód\\u017a"), ("utf-8", None)],
)
def test_letters_that_an_encoding_lacks_are_spelled_out(monkeypatch, name, encoding, shown):
    for stream in ("stdout", "stderr"):
        monkeypatch.setattr(sys, stream, io.TextIOWrapper(io.BytesIO(), encoding))
    spell_out_missing_letters()
    print(text := "λ = 3, −52% of café in Łódź", end="", file=getattr(sys, name), flush=True)
    assert getattr(sys, name).buffer.getvalue().decode(encoding) == (shown or text)
