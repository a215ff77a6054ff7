"""Models from several fields: the right cause leads, and its cure does what it says."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import synthetic
from condest_core import MatrixError, diagnose, estimate
from condest_core.diagnosis.causes.table import CAUSES, LAST_RESORT
from synthetic import faults
from tests.core.diagnosis import models

pytestmark = pytest.mark.filterwarnings("ignore::condest_core.MatrixWarning")
GRID, NETWORK = faults.floating_grid(6, 6), faults.network(40)
CENTRE = [(0, 0)]
HOURS = 1.7e9 + 3600 * np.arange(100)


def cond(A):
    return np.linalg.cond(np.float64(1) * (A.toarray() if sp.issparse(A) else A))


# Each with the kind that leads, and a healthy model that its cure must come near.
COLLOCATED = models.advection(10, periodic=True)
CURABLE = {
    "rigid bar": ("stiff_link", models.truss(64, rigid=1e9), models.truss(64)),
    "short beam element": ("stiff_link", models.cantilever(10, 1e-4), models.cantilever(10)),
    "short circuit": ("stiff_link", models.resistors(500, short=1e8), models.resistors(500)),
    "complex short": ("stiff_link", 1j * models.resistors(30, 1e9), models.resistors(30)),
    "fast equilibrium": ("stiff_link", models.kinetics(40, 1e9).toarray(), models.kinetics(40)),
    "mild short": ("stiff_link", models.resistors(20, short=1e4), models.resistors(20)),
    "hard core": ("stiff_link", models.plate_with_hard_core(24, 1e7), models.clamped_plate(24)),
    "steel": ("multipliers", models.plate_on_multipliers(8, 2e11), models.clamped_plate(8)),
    "jelly": ("multipliers", models.plate_on_multipliers(8, 1e-9), models.clamped_plate(8)),
    "island": ("floating", models.with_island(models.resistors(50), 2), models.resistors(50)),
    "free truss": ("floating", models.truss(49, supports=()), models.truss(49)),
    "free beam": ("floating", models.beam(np.full(20, 1.7)), models.cantilever(20)),
    "closed pipe": ("floating", models.staggered_acoustics(40), models.advection(78)),
    "hinged beam": (
        "null_space",
        models.held(models.beam(np.ones(20)), [0]),
        models.cantilever(20),
    ),
    "single precision": (
        "floating",
        models.resistors(60, grounded=0).astype("f"),
        models.resistors(60),
    ),
    "leak": (
        "weakly_held",
        models.with_island(models.resistors(50), 3, 1e-9),
        models.resistors(50),
    ),
    "one pin": ("null_space", models.truss(49, supports=(0, 1)), models.truss(49)),
    "penalties": (
        "penalties",
        faults.with_penalties(GRID, [0, 1], 1e30),
        models.held(GRID, [0, 1]),
    ),
    "cubic in time": ("uncentred", models.trend(HOURS, 3), models.trend(np.linspace(-2, 2), 3)),
    "response surface": ("uncentred", models.response_surface(40), np.eye(5)),
    "survey": ("nearly_dependent", models.survey(100, overlap=0.9), np.eye(4)),
}


@pytest.mark.parametrize("name", CURABLE)
def test_the_cure_that_leads_has_the_kappa_that_it_states_and_restores_health(name):
    kind, A, healthy = CURABLE[name]
    found = diagnose(A)
    assert found.causes[0].kind == kind and "κ₂ falls from" in str(found)
    assert found.causes[0].cure.estimate.kappa < 5 * cond(healthy)
    for cure in filter(None, (cause.cure for cause in found.causes)):
        assert cure.estimate.kappa == pytest.approx(cond(cure.apply(A)), rel=0.02)


@pytest.mark.parametrize(
    ("kind", "A"),
    [
        ("oscillating", models.cavity_with_constant_pressures(10)),
        ("oscillating", models.cavity_with_constant_pressures(7, pinned=0)),
        ("oscillating", models.held(models.plate(9, CENTRE), [0, 1, 17])),
        ("oscillating", models.plate(10, CENTRE, poisson=0) + 1e-9 * sp.eye_array(200)),
        ("oscillating", models.plate(8, CENTRE)),
        ("oscillating", models.collocated_pressure(40)),
        ("oscillating", models.enclosed_flow(COLLOCATED)),
        ("oscillating", models.shuffled(models.enclosed_flow(COLLOCATED, compressibility=1e-10))),
        ("oscillating", models.advection(61)),
        ("oscillating", 1j * models.advection(60, periodic=True)),
        ("oscillating", sp.kronsum(models.advection(11), 0.7 * models.advection(11))),
        ("resonance", models.drum(25, (2, 3), 1e-7)),
        ("resonance", models.drum(15, detuning=-1e-6)),
        ("resonance", models.drum(15, (2, 2), 1e-7j)),
    ],
)
def test_no_unknown_is_fixed_where_that_would_only_hide_the_cause(kind, A):
    lead, *others = diagnose(A).causes
    assert lead.kind == kind and lead.cure is None and "cannot tell" in lead.remedy
    assert all(other.cure.effect == "keeps" for other in others if other.cure)


@pytest.mark.parametrize(
    "A",
    [
        models.truss(100, supports=(0, 1, 18, 19)),
        models.cantilever(30),
        models.cantilever(100).astype("f"),
        models.resistors(300),
        models.resistors(3000).astype("f"),
        models.clamped_plate(15, modulus=2e11),
        models.plate_with_hard_core(12, 10),
        models.plate_on_multipliers(10, 1.0),
        models.kinetics(40),
        models.drum(25, (3, 4), 0.02),
        models.survey(100),
        models.covariance(20, 200, "f"),
        synthetic.gallery("hilbert", size=8),
    ],
)
def test_no_healthy_model_is_accused(A):
    lead = diagnose(A).causes[0]
    assert lead.kind in ("none", "inherent") and lead.cure is None
    assert not len(lead.rows) and not len(lead.columns)


@pytest.mark.parametrize("shape", [(20, 1), (10, 6), (4, 3, 3)])
@pytest.mark.parametrize("length", [0.3, 3.0, 3000.0])
def test_a_frame_is_judged_by_its_supports_in_any_units(shape, length):
    free = models.frame(shape, length, slenderness=100)
    base = np.arange(free.shape[0] // shape[0])
    clamped = models.held(free, base)
    assert diagnose(clamped).causes[0].kind in ("inherent", "units")
    assert "The whole model floats" in diagnose(free).causes[0].finding
    loose = diagnose(sp.block_diag([clamped, free], format="csr")).causes[0]
    assert loose.kind == "floating" and loose.columns.min() == clamped.shape[0]


def test_a_rigid_member_stands_out_from_the_members_that_only_stretch():
    A = models.held(models.frame((10, 6), slenderness=200), np.arange(18)).tolil()
    ends = [90, 108]
    A[np.ix_(ends, ends)] += 1e11 * np.array([[1, -1], [-1, 1]])
    lead = diagnose(A.tocsr()).causes[0]
    assert lead.kind == "stiff_link" and lead.columns.tolist() == ends


def test_eliminated_rollers_do_not_turn_a_translation_into_a_checkerboard():
    A = models.held(models.plate(11, poisson=0.45), np.arange(0, 242, 22))
    assert diagnose(A).causes[0].kind == "floating"


def test_a_rigid_motion_is_a_possibility_only_where_no_nodes_were_found():
    hourglass = models.plate(8, CENTRE)
    by_field = np.arange(128).reshape(-1, 2).T.ravel()
    assert "rigid motion" not in diagnose(hourglass).causes[0].remedy
    assert "rigid motion" in diagnose(hourglass[by_field][:, by_field]).causes[0].remedy


def test_a_short_circuit_is_found_behind_a_floating_island():
    A = models.with_island(models.resistors(200, short=1e12), 2)
    island, short, *_ = diagnose(A).causes
    assert (island.kind, short.kind, short.columns.tolist()) == ("floating", "stiff_link", [3, 4])
    assert short.cure.estimate.kappa == pytest.approx(cond(short.cure.apply(A)), rel=0.02)


def test_shares_that_add_up_are_collinear_and_not_merely_uncentred():
    shares = np.round(100 * np.random.default_rng(0).dirichlet([4, 3, 2], 200), 1)
    assert diagnose(np.c_[np.ones(200), shares]).causes[0].kind == "nearly_dependent"


def test_an_indefinite_matrix_with_a_positive_diagonal_is_not_left_at_nothing_to_do():
    lead = diagnose(models.drum(25, (3, 4), 0.02)).causes[0]
    assert lead.remedy.startswith("If it should be positive definite")


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("short circuit", [3, 4]),
        ("steel", range(128, 144)),
        ("island", [50, 51]),
        ("penalties", [0, 1]),
    ],
)
def test_just_the_lines_at_fault_are_blamed(name, lines):
    lead = diagnose(CURABLE[name][1]).causes[0]
    assert lead.rows.tolist() == lead.columns.tolist() == list(lines)


@pytest.mark.parametrize(
    ("name", "effect"),
    [
        ("steel", "keeps"),
        ("penalties", "keeps"),
        ("cubic in time", "keeps"),
        ("island", "changes"),
        ("rigid bar", "evidence"),
    ],
)
def test_a_cure_says_what_it_costs(name, effect):
    lead = diagnose(CURABLE[name][1]).causes[0]
    assert lead.cure.effect == effect and lead.cure.cost in lead.outcome


@pytest.mark.parametrize("powers", [[0, 1, 2], [2, 0, 1, 3], [0, 1, 2, 4], [0, 1, 3]])
def test_centring_keeps_the_fit(powers):
    X = np.linspace(20.0, 30, 25)[:, None] ** powers
    lead = diagnose(X).causes[0]
    before, after = (np.linalg.qr(each)[0] for each in (X, lead.cure.apply(X)))
    assert lead.kind == "uncentred" and np.allclose(before @ (before.T @ after), after, atol=1e-7)


def test_without_an_intercept_centring_is_not_said_to_keep_the_problem():
    cause = diagnose(models.trend(np.arange(2001, 2025), 2)[:, 1:]).causes[0]
    assert cause.cure.effect == "changes" and "centring changes the model" in cause.outcome


def test_what_one_cure_leaves_is_diagnosed_in_the_given_matrixs_numbers():
    A = sp.block_diag([models.resistors(3, grounded=0), models.resistors(40, short=1e9)], "csr")
    causes = {cause.kind: cause for cause in diagnose(A).causes}
    assert causes["floating"].columns.tolist() == [0, 1, 2]
    link = causes["stiff_link"]
    assert link.rows.tolist() == [6, 7] and "Unknowns 7 and 8" in link.finding
    assert link.cure.estimate.kappa == pytest.approx(cond(link.cure.apply(A)), rel=0.02)
    assert link.cure.estimate.kappa < 2 * cond(models.resistors(40))


def test_a_stiff_link_that_is_not_what_sets_kappa_is_not_blamed():
    circuit = models.resistors(40, short=1e6)
    A = sp.block_diag([circuit, 1e7 * models.resistors(200)], format="csr")
    assert diagnose(A).causes[0].kind != "stiff_link"


def test_a_cure_that_fails_is_not_offered():
    A = faults.with_dependent_rows(faults.network(200), [2] * 20, error=1e-8).matrix
    lead = diagnose(A).causes[0]
    assert lead.kind == "nearly_dependent" and lead.cure is None and "not enough" in lead.outcome


def test_a_trial_that_is_stopped_says_so():
    A = models.resistors(3000, short=1e6)
    found = diagnose(A, estimate(A), progress=lambda report: report.phase.startswith("trying"))
    lead = found.causes[0]
    assert lead.kind == "stiff_link" and lead.cure.estimate.status == "unfinished"
    assert "unproven" in lead.outcome and found.limit == "interrupt"


@pytest.mark.parametrize(
    ("A", "shape"),
    [
        (faults.with_dependent_rows(NETWORK, [2, 3]).matrix, (38, 40)),
        (faults.with_dependent_rows(NETWORK, [3], error=1e-9).matrix.T, (40, 39)),
        (np.ones((4, 3)), (4, 1)),
        (sp.block_diag([GRID, GRID]), (70, 70)),
        (faults.floating_truss(3, 3), (15, 15)),
        (sp.block_diag([NETWORK, [[0]]]), (40, 40)),
        (faults.with_penalties(GRID, np.arange(18), 1e30), (36, 36)),
        (faults.in_mixed_units(NETWORK, 6), (40, 40)),
    ],
)
def test_the_cure_for_the_leading_cause_leaves_a_well_conditioned_matrix(A, shape):
    cured = diagnose(A).causes[0].cure.apply(A)
    assert cond(A) > 1e8 and cured.shape == shape and cond(cured) < 1e3


def test_a_cure_survives_pickling_leaves_its_input_alone_and_refuses_another_shape():
    A = sp.csr_array(faults.in_mixed_units(NETWORK, 5))
    cure = pickle.loads(pickle.dumps(diagnose(A))).causes[0].cure
    cured = cure.apply(A)
    assert not np.shares_memory(cured.indices, A.indices) and cond(cured) < 100
    with pytest.raises(MatrixError, match="shape"):
        cure.apply(np.eye(3))


def test_the_docs_table_has_just_the_kinds_that_there_are():
    page = (Path(__file__).parents[3] / "docs/diagnosis.md").read_text(encoding="utf-8")
    table = page.partition("| Kind |")[2].partition("\n\n")[0]
    documented = re.findall(r"^\| `(\w+)` \|", table, re.MULTILINE)
    assert sorted(documented) == sorted({k for row in (*CAUSES, LAST_RESORT) for k in row.kinds})


@pytest.mark.parametrize("seed", range(3))
def test_a_voltage_source_is_no_stiff_link(seed):
    ohms = 10 ** np.random.default_rng(seed).uniform(2, 4, 61)
    drops = sp.eye_array(61, 60) - sp.eye_array(61, 60, k=-1)
    conductances = drops.T @ sp.diags_array(1 / ohms) @ drops
    sources = sp.csr_array(([1.0, -1, 1, -1], ([0, 0, 1, 1], [3, 9, 20, 31])), shape=(2, 60))
    circuit = sp.block_array([[conductances, sources.T], [sources, None]], format="csr")
    kinds = {cause.kind for cause in diagnose(circuit).causes}
    assert "multipliers" in kinds and "stiff_link" not in kinds


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("kind", "terms"),
    [
        ("floating", {}),
        ("floating", {"stabilization": 1.0}),
        ("floating", {"stabilization": 1e-3}),
        ("weakly_held", {"compressibility": 1e-10}),
    ],
)
def test_the_free_level_of_a_pressure_is_constant_however_it_is_stabilized(kind, terms, sign):
    flow = models.enclosed_flow(models.staggered(10), sign=sign, **terms)
    assert diagnose(models.shuffled(flow)).causes[0].kind == kind


def test_two_cavities_that_are_numbered_in_turn_are_no_checkerboard():
    cavity = models.enclosed_flow(models.staggered(8))
    assert diagnose(sp.kron(cavity, sp.eye_array(2), "csr")).causes[0].kind == "floating"


@pytest.mark.parametrize("penalty", [1e6, 1e9, 1e12, 1e20])
def test_penalties_hide_no_stiff_link(penalty):
    circuit = models.resistors(200, short=1e8)
    causes = diagnose(faults.with_penalties(circuit, [100, 150], penalty)).causes
    (link,) = (cause for cause in causes if cause.kind == "stiff_link")
    assert list(link.rows) == [3, 4]
    assert {cause.kind for cause in causes} <= {"stiff_link", "penalties", "inherent"}


@pytest.mark.parametrize("kind", ["multipliers", "boundary_rows"])
def test_supports_that_are_out_of_scale_hide_no_stiff_link(kind):
    steel, support = 2e11 * models.resistors(200, short=1e7), sp.eye_array(1, 200, k=150)
    if kind == "multipliers":
        model = sp.block_array([[steel, support.T], [support, None]], format="csr")
    else:
        model = sp.vstack([steel[:150], support, steel[151:]], format="csr")
    kinds = [cause.kind for cause in diagnose(model).causes]
    assert sorted(kinds[:2]) == [kind, "stiff_link"]


def test_a_field_that_diffuses_on_a_fine_mesh_beside_one_that_does_not_is_no_stiff_link():
    diffusion = 5e3 * sp.diags_array([1.0, -2, 1], offsets=[-1, 0, 1], shape=(250, 250))
    reaction = sp.kron(sp.eye_array(250), np.array([[2, 0], [0.5, -0.5]]))
    jacobian = sp.kron(diffusion, np.array([[0.1, 0.9], [0, 0]])) + reaction
    assert "stiff_link" not in {cause.kind for cause in diagnose(jacobian.tocsr()).causes}


@pytest.mark.filterwarnings("ignore:The entries seem to be rounded")
@pytest.mark.parametrize("seed", range(4))
def test_a_free_body_that_was_written_with_six_digits_is_no_resonance(seed):
    K = models.truss(64, supports=(), seed=seed)
    K.data = np.array([float(f"{entry:.6g}") for entry in K.data])
    lead = diagnose(K).causes[0]
    assert lead.kind in ("floating", "weakly_held")


@pytest.mark.parametrize(("kind", "spring"), [("floating", 0.0), ("weakly_held", 1e-9)])
@pytest.mark.parametrize("side", [2, 3, 4])
def test_a_loose_piece_of_a_few_elements_is_a_body_in_any_numbering(side, kind, spring):
    piece = models.plate(side) + spring * sp.eye_array(2 * side**2)
    lead = diagnose(models.shuffled(sp.block_diag([models.clamped_plate(10), piece]))).causes[0]
    assert lead.kind == kind and "rigid-body" in lead.finding and len(lead.columns) == 2 * side**2


def test_a_floating_part_of_a_shuffled_mesh_is_not_every_other_unknown():
    model = sp.block_diag([models.resistors(600), models.resistors(30, grounded=0)])
    assert diagnose(models.shuffled(model)).causes[0].kind == "floating"


def test_three_islands_are_no_rigid_body():
    islands = [models.resistors(nodes, grounded=0) for nodes in (5, 8, 30)]
    lead = diagnose(sp.block_diag([models.resistors(200), *islands], "csr")).causes[0]
    assert lead.kind == "floating" and "rigid-body" not in lead.finding
