import json


def test_the_ratio_under_a_preconditioner_comes_with_its_guarantee(condest):
    condest("generate poisson_1d K.mtx --size 40")
    said = condest("estimate K.mtx --precondition jacobi").output
    saved = json.loads(condest("estimate K.mtx --precondition jacobi --json").stdout)
    assert "λmax/λmin = 680.6" in said and f"at most {saved['cg_steps']} steps" in said
    assert condest("estimate K.mtx --precondition ssor --explain").exit_code == 2
