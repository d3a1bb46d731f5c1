import pytest

from steadyplan.wording import counted, first_few, listed, quantity


@pytest.mark.parametrize(
    ("units", "text"),
    [(0, "0"), (100, "100"), (0.1 + 0.2, "0.3"), (1e-6, "0.000001"), (2e11, "200,000,000,000")],
)
def test_quantities_have_no_noise_and_no_exponent(units, text):
    assert quantity(units) == text


def test_counts_and_lists():
    assert [counted(1, "lot"), counted(1200, "lot")] == ["1 lot", "1,200 lots"]
    assert [first_few("ab", 2), first_few("abc", 2)] == ["a; b", "a; b; and 1 more"]
    lists = [listed("abcde"[:length], 3) for length in (1, 2, 3, 5)]
    assert lists == ["a", "a and b", "a, b and c", "a, b and 3 more"]
