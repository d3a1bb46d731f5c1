import re

import pytest

from steadyplan.config.choices import choose_policies
from steadyplan.config.config_file import Config, parse_config, read_config_file
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.policies.f2 import F2
from steadyplan.policies.fenced import Fenced
from tests.projects import CHECKOUT


def with_scenario(**scenario):
    return parse_config({"scenarios": {"a": scenario}}).scenarios["a"]


def test_the_shipped_config_is_the_defaults():
    assert parse_config(read_config_file(CHECKOUT / "config.yaml")) == Config()


def test_a_resolved_config_reads_back_the_same():
    config = parse_config({"scenarios": {"a": {"generate": {"capacity": {"utilisation": 0.8}}}}})
    assert parse_config(config.model_dump(mode="json")) == config


def test_the_budget_and_the_grid_follow_the_source():
    assert with_scenario().chosen_policies()["f2"] == F2(budget_base="total", lambda_step=1)
    assert with_scenario(tables="t").chosen_policies()["f2"] == F2(budget_base="avoidable")


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({"sed": 1}, "unknown key 'sed'. Did you mean seed?"),
        ({"seed": -1}, "seed is -1"),
        ({"seed": True}, "seed is True"),
        ({"seed": 1.5}, "seed is 1.5"),
        ({"solver": "gurobi"}, "solver is 'gurobi'"),
        ({"scenarios": {"../x": {}}}, "'../x' must be a name"),
        ({"scenarios": {"reference": {}}}, "another folder"),
        ({"scenarios": {"a": {"horizon": 261}}}, "scenarios.a.horizon is 261"),
        ({"scenarios": {"a": {"cycles": 1001}}}, "scenarios.a.cycles is 1001"),
        ({"scenarios": {"a": {"interval": 9}}}, "interval is 9"),
        ({"scenarios": {"a": {"budget": float("nan")}}}, "scenarios.a.budget is nan"),
        ({"scenarios": {"a": {"tables": "t", "generate": {}}}}, "keep one"),
        ({"scenarios": {"a": {"policies": ["f3"]}}}, "no policy 'f3'"),
        ({"scenarios": {"a": {"policies": [3]}}}, "policies holds 3"),
        ({"scenarios": {"a": {"generate": {"demand": [9, 1]}}}}, "generate.demand is [9, 1]"),
        ({"scenarios": {"a": {"generate": {"capacity": {"use": 1}}}}}, "unknown key 'use'"),
        ({"table3": {"scenario": "b"}}, "table3.scenario is 'b'"),
    ],
)
def test_a_bad_config_is_refused_by_name(config, words):
    with pytest.raises(InputError, match=re.escape(words)):
        parse_config(config)


def test_a_newer_format_is_refused():
    with pytest.raises(SteadyplanError, match="Upgrade steadyplan"):
        parse_config({"format": 2, "unheard_of": 1})


@pytest.mark.parametrize(
    ("text", "words"),
    [("seed: 1\nseed: 2\n", "line 2: the key 'seed'"), ("a: 1\n b: [\n", "line 2"), ("", "keys")],
)
def test_a_broken_file_is_refused_by_line(tmp_path, text, words):
    (tmp_path / "config.yaml").write_text(text)
    with pytest.raises(InputError, match=words):
        read_config_file(tmp_path / "config.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_a_file_with_a_byte_order_mark_is_read(tmp_path, encoding):
    (tmp_path / "config.yaml").write_bytes("\ufeffseed: 3\r\nx: Orléans\r\n".encode(encoding))
    assert read_config_file(tmp_path / "config.yaml") == {"seed": 3, "x": "Orléans"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("seed: 3\n# Orléans\n".encode("cp1252"), "line 2: has a character that is not in UTF-8"),
        ("seed: 3\n".encode("utf-16-le"), "UTF-16 or UTF-32 with no byte order mark"),
        ("seed: 3\n".encode("utf-32"), "is in UTF-32"),
        ("seed: 3\n#".encode("utf-16")[:-1], "line 2: has a character that is not in UTF-16"),
    ],
)
def test_another_encoding_is_refused_with_its_cause(tmp_path, content, words):
    (tmp_path / "config.yaml").write_bytes(content)
    with pytest.raises(InputError, match=f"{words}.*Save it as UTF-8"):
        read_config_file(tmp_path / "config.yaml")


def test_a_policy_goes_by_its_name_or_by_a_label_where_it_runs_twice():
    choices = ["f2:lambda=3", "fenced:limits=0/0.2:label=tight", "frozen", "frozen:periods=3"]
    chosen = choose_policies(choices, {"budget": 0.1})
    assert list(chosen) == ["f2", "tight", "frozen", "frozen-periods-3"]
    assert chosen["f2"] == F2(budget=0.1, lambda_=3)
    assert chosen["tight"] == Fenced(limits=(0, 0.2))


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        (["f1", "f1"], "two policies are called 'f1'"),
        (["f1:label=a/b"], "the label 'a/b'"),
        (["frozen:period=2"], "Did you mean periods?"),
        (["frozen:periods=1.5"], "periods is '1.5'"),
        (["frozen:periods"], "NAME=VALUE"),
        (["anchored:anchor=first"], "'latest' or 'all'"),
        (["buffered:cover=-1"], "cover is -1"),
        (["f2:lambda=nan"], "lambda is nan"),
    ],
)
def test_a_bad_policy_is_refused_by_name(choices, words):
    with pytest.raises(InputError, match=re.escape(words)):
        choose_policies(choices, {})
