from condest_core.wording import notation


def test_printed_bounds_stay_bounds():
    assert (notation.at_least(1.23456e9), notation.at_most(1.23416e9)) == ("1.234e9", "1.235e9")
    assert notation.pretty(1e-8) == "10⁻⁸"
