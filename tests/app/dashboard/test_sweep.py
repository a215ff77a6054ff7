from condest_app.dashboard.sweep import family


def test_the_sweep_shows_that_shape_sets_the_cost():
    def cost(**changes):
        setting = {name: knob.default for name, knob in family.KNOBS.items()} | changes
        return family.measure(setting, 0, None).scores["sieve"].iterations

    usual = cost()
    assert max(cost(size=400), cost(depth=1e-11)) < 3 * usual < cost(spread=300)
