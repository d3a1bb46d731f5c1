"""Text for the user's shell: commands that it can run, and letters that it can show."""

import codecs
import io
import re
import shlex
import sys
from pathlib import PurePath

_SIGNS = {"−": "-", "–": "-", "×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "→": "->", "…": "..."}
_SIGNS |= {"λ": "lambda", "Σ": "sum", "“": '"', "”": '"'}


def command_line(*words: object) -> str:
    """Quoted for a POSIX shell, or on Windows for cmd.exe."""
    quoted = _quoted_for_cmd if sys.platform == "win32" else shlex.quote
    return " ".join(quoted(str(word)) for word in words)


def change_folder(folder: PurePath) -> str:
    """The `cd` of cmd.exe stays on its drive, and `pushd` does not."""
    return command_line("pushd" if folder.drive else "cd", folder)


def with_shells_comments(lines: str) -> str:
    """For cmd.exe, a line that starts with # starts with `rem`."""
    return re.sub(r"(?m)^( *)# ", r"\1rem ", lines) if sys.platform == "win32" else lines


def _quoted_for_cmd(word: str) -> str:
    if re.fullmatch(r"[\w\\/:.=+~-]+", word):
        return word
    # Backslashes are doubled before a quote. A doubled quote, unlike \", keeps cmd.exe in step.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'


def spell_out_missing_letters() -> None:
    """Make stdout and stderr write "lambda" for λ, and so on, if their encoding lacks it.

    Redirected output on Windows has a code page of some 200 letters. Any other letter that it
    lacks, as in an item's name, is written as an escape such as \\u0141, so names stay distinct.
    """
    codecs.register_error("spell_out", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end].translate(str.maketrans(_SIGNS))
    return missing.encode("ascii", "backslashreplace").decode(), error.end
