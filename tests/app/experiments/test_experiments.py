from urllib.parse import parse_qsl, urlencode

import pytest

from condest_app.experiments import sharing
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import Runner, synthetic_subject
from condest_core import MatrixError
from condest_core.search.monitor import Monitor
from synthetic import Cluster

CLUSTERS = Cluster.constant(2, 1e-6), Cluster(20, 0.1, 1e20, "linear")
# Links of format version 1. They must open in every later release.
LINKS = {
    "source=preset&preset=gap&seed=3&v=1": Experiment(seed=3),
    "source=clusters&clusters=2_1e-06_1e-06_constant~20_0.1_1e20_linear&rows=30&seed=0"
    "&solver=lsmr&reorthogonalize=true&v=1": Experiment.of(
        source="clusters", clusters=CLUSTERS, rows=30, solver="lsmr", reorthogonalize=True
    ),
    "source=values&values=1.0_0.3_1e-05&rows=5&seed=0"
    "&small_error_probability=0.5&v=1": Experiment.of(
        source="values", values=(1.0, 0.3, 1e-5), rows=5, small_error_probability=0.5
    ),
    "source=formula&formula=e%2B1%2F%28k%2B1%29%5E2&count=9&rows=12&seed=0&v=1": Experiment(
        source="formula", formula="e+1/(k+1)^2", count=9, rows=12
    ),
    "source=sparse&rows=90&columns=50&seed=0&v=1": Experiment(source="sparse", rows=90, columns=50),
    "source=gallery&gallery=beam&size=9&seed=0&v=1": Experiment(
        source="gallery", gallery="beam", size=9
    ),
}


@pytest.mark.parametrize(("link", "experiment"), LINKS.items())
def test_a_link_json_and_code_each_hold_the_whole_experiment(link, experiment):
    assert urlencode(sharing.to_query(experiment)) == link
    assert sharing.from_query(dict(parse_qsl(link + "&utm_source=mail"))) == experiment
    assert sharing.from_json(sharing.to_json(experiment)) == experiment
    program = {}
    exec(sharing.to_code(experiment), program)
    runner = Runner(experiment, synthetic_subject(experiment))
    shown = runner.run_at(runner.advance(Monitor())).result
    assert program["result"].to_json() == shown.to_json()


@pytest.mark.parametrize(
    "link",
    [
        "source=preset&preset=ga",
        "source=preset&preset=gap&v=2",
        "source=file&v=1",
        "source=clusters&rows=9&v=1",
        "source=clusters&clusters=2_1_1&rows=9&v=1",
        "source=clusters&clusters=99999999999_1_1_constant&rows=9&v=1",
        "source=values&values=1_NaN&rows=9&v=1",
        "source=formula&formula=9**9**9&count=5&rows=9&v=1",
        "source=formula&formula=__import__('os')&count=5&rows=9&v=1",
        "source=formula&formula=k&count=999999999&rows=9&v=1",
        "source=formula&formula=logspace(0,1,999999)&count=5&rows=9&v=1",
        "source=formula&formula=1e305&count=5&rows=9&v=1",
        "source=sparse&rows=1e12&columns=5&v=1",
        "source=gallery&gallery=hilbert&size=99999&v=1",
        "source=preset&preset=gap&seed=[]&v=1",
    ],
)
def test_a_mangled_or_huge_link_is_refused(link):
    with pytest.raises(MatrixError):
        sharing.from_query(dict(parse_qsl(link)))
