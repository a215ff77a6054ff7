from condest_app.dashboard.sweep import family
from condest_app.experiments.run import Runner, synthetic_subject
from condest_app.experiments.scene import scene_of
from condest_core.search.monitor import Monitor
from condest_core.wording.notation import relative


def test_the_sweep_shows_that_shape_sets_the_cost():
    def cost(**changes):
        setting = {name: knob.default for name, knob in family.KNOBS.items()} | changes
        return family.measure(setting, 0, None).scores["sieve"].iterations

    usual = cost()
    assert max(cost(size=400), cost(depth=1e-11)) < 3 * usual < cost(spread=300)


def test_a_point_has_the_error_that_explore_gives_it():
    setting = {name: knob.default for name, knob in family.KNOBS.items()} | {"gap": 1.1}
    point = family.measure(setting, 0, None)
    runner = Runner(point.experiment, synthetic_subject(point.experiment))
    run = runner.run_at(runner.advance(Monitor()))
    sentence = scene_of(run, run.subject.truth)["verdict"]["sentence"]
    assert sentence.endswith(f"off by {relative(point.scores['sieve'].error)}.")
