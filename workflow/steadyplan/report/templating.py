"""The templates of the pages. All that they are given is escaped."""

import re

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup, escape


def template(name: str, package: str = "steadyplan.report") -> Template:
    """A package's own templates may include the shared ones."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("steadyplan.report")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"kind": lambda block: type(block).__name__, "prose": _prose}
    return environment.get_template(name)


def _prose(text: str) -> Markup:
    return Markup(re.sub(r"\bλ_(max|d)\b", r"λ<sub>\1</sub>", str(escape(text))))
