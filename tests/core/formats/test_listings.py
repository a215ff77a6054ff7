"""Entries as solvers print them, and one triangle of a symmetric matrix."""

import gzip
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from condest_core import AmbiguousFileError, MatrixError
from condest_core.formats.tables import plain_text

N = 6
A = sp.diags_array([-1.25, 2.5, -1.125], offsets=[-1, 0, 1], shape=(N, N)).toarray()
S = A + A.T
Z = A + 1j * (np.triu(A, 1) + np.tril(A, -1) / 2)
COUNT, TRIANGLE = 3 * N - 2, 2 * N - 1


def lines(form, matrix, base=0, end="\n"):
    listed = zip(*matrix.nonzero(), strict=True)
    return "".join(form.format(i + base, j + base, matrix[i, j].item()) + end for i, j in listed)


def petsc_rows(matrix, kind="seqaij"):
    def entry(j, z):
        imaginary = f" {'-' if z.imag < 0 else '+'} {abs(z.imag)} i" if z.imag else ""
        return f" ({j}, {z.real}{imaginary})"

    rows = (
        f"row {i}:" + "".join(entry(j, z) for j, z in enumerate(row) if z)
        for i, row in enumerate(matrix)
    )
    return f"Mat Object: 1 MPI process\n  type: {kind}\n" + "\n".join(rows) + "\n"


def petsc_script(form, matrix, width):
    head = f"%Mat Object: 1 MPI process\n% Size = {N} {N} \nzzz = zeros({COUNT},{width});\n"
    return f"{head}zzz = [\n{lines(form, matrix, 1)}];\n Mat_0 = spconvert(zzz);\n"


def abaqus(matrix, nodes=(1, 2), form="{:.15e}"):
    names = [f"{node},{dof}" for node in nodes for dof in (1, 2, 6)]
    listed = zip(*matrix.nonzero(), strict=True)
    return "".join(f"{names[i]}, {names[j]}, {form.format(matrix[i, j])}\n" for i, j in listed)


def hypre(matrix, first, last):
    share = np.where((first <= np.arange(N)) & (np.arange(N) <= last), matrix.T, 0).T
    return f"{first} {last} {first} {last}\n" + lines("{} {} {:.14e}", share)


COO = "#  HashMatrix Matrix (COO) 0x1\n#  n m nnz half fortran state\n"
MORSE = "# Sparse Matrix (Morse)\n# first line: n m (is symmetic) nnz\n"
OCTAVE = f"S =\n\nCompressed Column Sparse (rows = {N}, cols = {N}, nnz = {COUNT} [44%])\n\n"
PADDED = np.pad(A, (1, 1))
LISTINGS = {
    "deal.II": (lines("({},{}) {}", A), A),
    "deal.II across": (lines(" {},{}:{}", A, end="") + "\n", A),
    "deal.II complex": (lines("({0},{1}) ({2.real},{2.imag})", Z), Z),
    "SciPy": (str(sp.csr_array(PADDED)), PADDED),
    "SciPy complex": (str(sp.coo_array(Z)), Z),
    "SciPy boolean": (str(sp.csr_array(A != 0)), A != 0),
    "SciPy with no header": (lines("  ({}, {})\t{}", PADDED), PADDED[:-1, :-1]),
    "Octave": (OCTAVE + lines("  ({}, {}) -> {:.4f}", A, 1), A),
    "Octave complex": (OCTAVE + lines("  ({0}, {1}) -> {2.real} + {2.imag}i", Z, 1), Z),
    "MATLAB": (">> S\n\nS =\n\n" + lines("   ({},{})   {:8.4f}", A, 1) + "\n>>", A),
    "MATLAB scaled": ("S =\n   1.0e+03 *\n" + lines("   ({},{})   {:.4f}", A, 1), 1000 * A),
    "MATLAB sized": (
        f"  8×8 sparse double matrix ({COUNT} nonzeros)\n" + lines("({},{}) {}", PADDED, 1),
        PADDED,
    ),
    "PETSc": ("Solving on 2 levels of 3\n" + petsc_rows(A), A),
    "PETSc complex": (petsc_rows(Z), Z),
    "PETSc empty row": (petsc_rows(np.diag([1.0, 0, 2])), np.diag([1, 0, 2])),
    "PETSc SBAIJ": (petsc_rows(np.triu(S), "mpisbaij"), S),
    "PETSc and a vector": (petsc_rows(A) + "Vec Object: 1 MPI process\n  type: seq\n1.\n", A),
    "PETSc dense": ("Mat Object:\n type: seqdense\n1.0e+00 + -2.0e+00i 0.0e+00 + 0.0e+00i\n"
                    "3.0e+00 + 0.0e+00i 4.0e+00 + 1.0e+00i\n", [[1 - 2j, 0], [3, 4 + 1j]]),
    "PETSc script": (petsc_script("{} {}  {:.16e}", A, 3), A),
    "PETSc complex script": (petsc_script("{0} {1}  {2.real} {2.imag}", Z, 4), Z),
    "hypre": (hypre(A, 0, N - 1), A),
    "hypre from 1": (f"1 {N} 1 {N}\n" + lines("{} {} {}", A, 1), A),
    "hypre complex": (f"0 {N - 1} 0 {N - 1}\n" + lines("{0} {1} {2.real} , {2.imag}", Z), Z),
    "hypre joined": (hypre(A, 0, 2) + hypre(A, 3, N - 1), A),
    "FreeFem COO": (f"{COO}{N} {N} {COUNT} 0 0 0 0 \n" + lines("{} {} {}", A), A),
    "FreeFem COO half": (f"{COO}{N} {N} {TRIANGLE} 1 0 0 0\n" + lines("{} {} {}", np.tril(S)), S),
    "FreeFem COO from 1": (f"{COO}{N} {N} {COUNT} 0 1 0 0\n" + lines("{} {} {}", A, 1), A),
    "FreeFem Morse": (f"{MORSE}{N} {N} 0  {COUNT}\n" + lines("{} {} {}", A, 1), A),
    "FreeFem Morse half": (f"{MORSE}{N} {N} 1 {TRIANGLE}\n" + lines("{} {} {}", np.tril(S), 1), S),
    "FreeFem complex": (
        f"{MORSE}{N} {N} 0 {COUNT}\n" + lines("{0} {1} ({2.real},{2.imag})", Z, 1),
        Z,
    ),
    "Abaqus": (abaqus(np.tril(S)), S),
    "Abaqus unsymmetric": (abaqus(A, (7, 900)), A),
    "Abaqus lumped": (abaqus(np.eye(N) / 2), np.eye(N) / 2),
    "Abaqus with keywords": ("*MATRIX INPUT, NAME=K\n" + abaqus(np.triu(S)), S),
    "R's summary": (
        f'{N} x {N} sparse Matrix of class "dsCMatrix", with {TRIANGLE} entries \n   i j  x\n'
        + lines("7 {} {} {}", np.triu(S), 1),
        S,
    ),
    "names, decimal commas": ("u;v;w\n" + lines("n{};n{};{}", A).replace(".", ","), A),
    "names with spaces": (lines("node {}\tnode {}\t{}", A), A),
    "values by columns": (f"{N} {N}\n" + "\n".join(map(str, A.T.ravel())), A),
    "a late banner": (
        "% licence\n" * 999
        + f"%%MatrixMarket matrix coordinate real symmetric\n{N} {N} {TRIANGLE}\n"
        + lines("{} {} {}", np.tril(S), 1),
        S,
    ),
}  # fmt: skip


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("kind", LISTINGS)
def test_a_listing_gives_its_matrix_with_no_doubt(reads, kind, ending):
    text, expected = LISTINGS[kind]
    file = reads(text.replace("\n", ending), expected)
    assert file.first_lines[0] == text.split("\n")[0][:200]


@given(st.sampled_from(sorted(LISTINGS)), st.data())
def test_a_mangled_listing_gives_a_matrix_or_an_error_of_our_own(read_damaged, kind, data):
    content = bytearray(LISTINGS[kind][0].encode())
    changes = st.tuples(st.integers(0, len(content) - 1), st.sampled_from(b"09 \n(,:.x-"))
    for at, byte in data.draw(st.lists(changes, min_size=1, max_size=3)):
        content[at] = byte
    try:
        assert np.isfinite(read_damaged(bytes(content), memory_limit="1M")[0]).all()
    except MatrixError as error:
        assert error.__cause__ is None


@pytest.mark.parametrize("kind", sorted(LISTINGS.keys() - {"PETSc and a vector"}))
def test_a_stray_line_among_the_entries_is_never_passed_over(read, kind):
    text = LISTINGS[kind][0].rstrip().split("\n")
    text.insert(len(text) - 3 if len(text) > 5 else len(text), "17 oops 4")
    with suppress(MatrixError):
        assert read("\n".join(text))[1].doubts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("  (0, 0)\t1.0\n  :\t:\n  (9, 9)\t2.0", "line 2: .*cut it short"),
        ("(1,1) 1\n(2,2) 1\n...", "line 3: .*cut it short"),
        ("9 9 3\n1 1 2\n...\n9 9 4", "line 3: .*cut it short"),
        (petsc_rows(A).replace("row 2:", "...\nrow 2:"), "line 5: .*cut it short"),
        (petsc_rows(A).replace("row 2:", "row 3:"), "row 3 where row 2 is due"),
        (petsc_rows(A)[:-4], "line 8: .* is not an entry"),
        (petsc_script("{} {} {}", A, 3)[:150], "cut short"),
        (OCTAVE + lines("  ({}, {}) -> {}", np.triu(A), 1), "calls for 16 entries.*holds 11"),
        (f"{COO}{N} {N} {COUNT} 0 0 0 0\n0 0 1", "line 3: .*cut short"),
        ("K =\n(1,1) 2\nM =\n(1,1) 3", "line 3: 'M =' is not an entry"),
        ("(0,0) 2\n(1,1) 2x", "line 2: '2x'"),
        ("(0,0) 2\n(1,1) nan", "line 2: .*not finite"),
        (hypre(A, 0, 2), "has column 3.*Join them"),
        (hypre(A, 3, 5), "rows start at 3.*Join them"),
        (hypre(A, 0, 1) + hypre(A, 4, 5), "line 7: rows from 2"),
        ("source,target,weight\na,a,n/a\na,b,1\nb,a,1\nb,b,2", "line 2: 'n/a'"),
        ("source,target,weight\na,a,3\na,b,1\nb,a,1\nb,b,", "line 5: cell 3 is empty"),
        ("3 3\n1\n2\n3\n4", "calls for 9 entries"),
        ("Mat Object: 1 MPI process\n  type: seqaij\n  rows=12, cols=12", "lists no entries"),
    ],
)
def test_a_listing_that_is_not_whole_is_refused(read, text, message):
    with pytest.raises(MatrixError, match=message):
        read(text)


def test_one_of_several_petsc_matrices_must_be_chosen(read, reads):
    text = petsc_rows(A) + petsc_rows(S)
    with pytest.raises(AmbiguousFileError) as raised:
        read(text)
    reads(text, S, variable=raised.value.choices[1])


def test_entries_that_the_display_rounded_away_are_in_doubt(reads):
    reads("1.0e+06 *\n(1,1) 2.0000\n(2,2) 0.0000", np.diag([2e6, 0]), "rounded")


def test_a_damaged_first_entry_does_not_pass_for_a_title(reads):
    reads("(0 ,0) 2\n(0,1) 1\n(1,0) 3", [[0, 1], [3, 0]], "line 1")


def test_a_size_line_that_may_give_the_count_is_in_doubt(reads):
    text = f"{N} {COUNT}\n" + lines("{} {} {}", A, 1)
    reads(text, np.pad(A, [(0, 0), (0, COUNT - N)]), "number of entries")


def test_a_listing_with_no_size_is_in_doubt_unless_it_is_square(reads):
    reads(lines("({},{}) {}", A[:4]), A[:4, :5], "cut short")


@pytest.mark.parametrize("large", [0, 2**20])
def test_abaqus_nodes_may_have_gaps_or_be_negative(reads, monkeypatch, large):
    monkeypatch.setattr(plain_text, "_LARGE", large)
    order = [3, 4, 5, 0, 1, 2]
    file = reads(abaqus(np.tril(S), (12, -3)), S[order][:, order])
    assert file.row_labels == file.column_labels
    assert file.row_labels[::5] == ("node -3, dof 1", "node 12, dof 6")


def test_five_columns_that_only_look_like_abaqus_offer_both_readings(reads, other_reading):
    text = abaqus(np.tril(S), form="{}")
    reads(text, S, "Abaqus")
    assert other_reading(text).shape == (TRIANGLE, 5)
    design = np.array([(*levels, 0.5) for levels in np.ndindex(2, 2, 2, 2)])
    reads("\n".join(" ".join(f"{x:g}" for x in row) for row in design), design, "indices")


@pytest.mark.parametrize("name", ["job.sti", "JOB.MAS", "job.mas.gz"])
def test_calculix_is_mirrored_unless_told_otherwise(reads, name):
    content = lines("{} {} {:20.13e}", np.triu(S), 1).encode()
    content = gzip.compress(content) if name.endswith("gz") else content
    reads(content, S, name=name)
    reads(content, np.triu(S), name=name, symmetry="general")


@pytest.mark.parametrize("triangle", [np.tril, np.triu])
@pytest.mark.parametrize(
    "write",
    [
        lambda T: "row,col,value\n" + lines("{},{},{}", T),
        lambda T: "source,target,weight\n" + lines("n{},n{},{}", T),
        lambda T: lines("({},{}) {}", T),
        lambda T: f"0 {N - 1} 0 {N - 1}\n" + lines("{} {} {}", T),
        petsc_rows,
    ],
)
def test_a_lone_triangle_is_kept_and_offers_its_mirror(reads, other_reading, write, triangle):
    text = write(triangle(S))
    assert "symmetry" in reads(text, triangle(S), "triangle").warnings[0]
    np.testing.assert_array_equal(other_reading(text), S)


def test_a_triangle_whose_last_diagonal_entries_are_zero_is_made_square(other_reading):
    saddle = np.block([[S, np.eye(N, 2)], [np.eye(2, N), np.zeros((2, 2))]])
    text = "i j v\n" + lines("{} {} {}", np.tril(saddle))
    np.testing.assert_array_equal(other_reading(text), saddle)


@pytest.mark.parametrize(
    ("symmetry", "mirror"),
    [
        ("symmetric", np.transpose),
        ("hermitian", lambda T: T.T.conj()),
        ("skew-symmetric", lambda T: -T.T),
    ],
)
def test_symmetry_completes_a_triangle_in_any_format(reads, saved, symmetry, mirror):
    T = np.tril(Z, -1)
    banner = f"%%MatrixMarket matrix coordinate complex general\n{N} {N} {N - 1}\n"
    for content in (
        banner + lines("{0} {1} {2.real} {2.imag}", T, 1),
        saved(lambda f: np.save(f, T)),
        saved(lambda f: sp.save_npz(f, sp.csr_array(T))),
        saved(lambda f: np.savetxt(f, T)),
    ):
        reads(content, T)
        reads(content, T + mirror(T), symmetry=symmetry)


def test_symmetry_that_the_entries_contradict_is_refused(read):
    with pytest.raises(MatrixError, match=r"entry \(2, 1\) is -1.25"):
        read(lines("({},{}) {}", A), symmetry="symmetric")
    with pytest.raises(MatrixError, match="is 2×4"):
        read("1.5 2 3 4\n5 6 7 8", symmetry="symmetric")


LONG_FORMS = {
    "stack": lambda frame: frame.stack().to_csv(),
    "stack with columns": lambda frame: frame.stack().reset_index().to_csv(),
    "stack with no index": lambda frame: frame.stack().reset_index().to_csv(index=False),
    "melt": lambda frame: frame.reset_index().melt("index").to_csv(),
    "melt with no index": lambda frame: frame.reset_index().melt("index").to_csv(index=False),
    "melt with the index": lambda frame: frame.melt(ignore_index=False).to_csv(),
    "printed": lambda frame: frame.reset_index().melt("index").to_string(),
    "R": lambda frame: (
        frame.stack().reset_index().set_axis(["Var1", "Var2", "Freq"], axis=1).to_csv(quoting=2)
    ),
    "melted Parquet": lambda frame: frame.add_prefix("").reset_index().melt("index").to_parquet(),
    "Parquet": lambda frame: frame.stack().to_frame("value").to_parquet(),
}
AXES = {
    "numbers": (range(N), range(N)),
    "mixed bases": (range(N), range(1, N + 1)),
    "years": (range(10, 70, 10), range(2001, 2007)),
    "names": (list("uvwxyz"), list("uvwxyz")),
    "other names": (list("uvwxyz"), list("klmnop")),
    "numbers and names": (range(N), list("klmnop")),
}


@pytest.mark.parametrize("width", [N, 4])
@pytest.mark.parametrize("axes", AXES)
@pytest.mark.parametrize("kind", LONG_FORMS)
def test_a_long_form_gives_the_table_that_it_came_from(reads, kind, axes, width):
    frame = pd.DataFrame(A, *AXES[axes]).iloc[:, :width]
    file = reads(LONG_FORMS[kind](frame), A[:, :width])
    if axes == "other names":
        assert (file.row_labels[0], file.column_labels[0]) == ("u", "k")


def test_rows_and_columns_that_share_names_share_their_order(reads):
    file = reads("u,v,w\nb,a,1\nb,b,2\na,a,3\na,b,4", [[2, 1], [4, 3]])
    assert file.row_labels == file.column_labels == ("b", "a")


def test_edges_that_are_listed_once_offer_the_undirected_graph(other_reading):
    cycle = np.roll(np.eye(4), 1, axis=1)
    for form in ("n{},n{},{}", "{},{},{}"):
        text = "source,target,weight\n" + lines(form, cycle)
        np.testing.assert_array_equal(other_reading(text), cycle + cycle.T)


def test_numbered_entries_with_no_header_are_triplets_in_doubt(reads):
    rows = lines("{},{},{}", A).split()
    reads("\n".join(f"{k},{row}" for k, row in enumerate(rows)), A, "triplets")
    reads("\n".join(f'"{k}",{row}' for k, row in enumerate(rows, 1)), A, "triplets")
