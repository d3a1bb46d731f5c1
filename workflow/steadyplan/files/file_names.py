"""Names that a file or a folder can't have on Windows."""

import re
import sys

# Each pattern is searched for in the name.
_RULES = {
    r"^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)": "keeps it for a device",
    r"[. ]$": "drops a dot or a space at the end of a name",
    r'[<>:"|?*\x00-\x1f]': 'allows none of < > : " | ? * in a name',
}


def windows_fault(name: str) -> str:
    """Why Windows can't give a file or a folder this name. Empty if it can."""
    broken = (rule for pattern, rule in _RULES.items() if re.search(pattern, name.lower()))
    return next((f"Windows {rule}" for rule in broken), "")


def name_fault(name: str) -> str:
    """Why this system can't give a file or a folder this name. Empty if it can."""
    return windows_fault(name) if sys.platform == "win32" else ""
