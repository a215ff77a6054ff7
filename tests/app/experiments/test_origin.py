import csv
import io
import json
from urllib.parse import parse_qsl

import numpy as np
import pytest

from condest_app.experiments import sharing
from condest_app.experiments.origin import Origin
from condest_app.experiments.recipe import Experiment
from condest_app.experiments.run import Runner, synthetic_subject
from condest_app.reports import exports
from condest_core import MatrixError
from condest_core.search.monitor import Monitor

EXPERIMENT = Experiment.of(source="values", values=(1.0, 0.1), rows=3, seed=7, solver="lsmr")


@pytest.fixture(scope="module")
def run():
    runner = Runner(EXPERIMENT, synthetic_subject(EXPERIMENT))
    return runner.run_at(runner.advance(Monitor()))


def test_each_download_names_its_matrix_solver_and_seed_and_rebuilds_its_run(run):
    contents = (
        next(csv.DictReader(io.StringIO(exports.trace_csv(run.trace, run.origin)))),
        json.loads(exports.result_json(run.result, run.origin)),
        np.load(io.BytesIO(exports.certificates_npz(run.result, run.origin))),
    )
    for content in contents:
        named = [str(content[field]) for field in ("matrix", "solver", "seed")]
        assert named == ["A list of singular values, 3 × 2", "LSMR", "7"]
        assert sharing.from_query(dict(parse_qsl(str(content["link"])[1:]))) == EXPERIMENT


def test_two_spectra_do_not_share_a_file_name():
    other = Experiment.of(source="values", values=(1.0, 0.2), rows=3, seed=7, solver="lsmr")
    assert other.short_name != EXPERIMENT.short_name


@pytest.mark.parametrize(
    ("name", "stem"),
    [("HB/nos1", "hb_nos1"), ('../<b>"K":2.mtx', "b_k_2_mtx"), ("梁" * 300, "梁" * 60)],
    ids=["collection", "markup", "long"],
)
def test_any_name_of_a_matrix_makes_a_plain_name_for_a_file(name, stem):
    assert Origin(name, "LSQR", 3).file_name("trace.csv") == f"{stem}_lsqr_seed3_trace.csv"


def test_a_result_is_not_taken_for_an_experiment(run):
    with pytest.raises(MatrixError, match="holds a result, but not a saved experiment"):
        sharing.from_json(exports.result_json(run.result, run.origin))
