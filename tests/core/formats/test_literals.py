"""Matrices as code and LaTeX spell them, and as statistics programs print them."""

import json
import random

import numpy as np
import pytest

from condest_core import AmbiguousFileError, MatrixError

A = [[1, -2], [0.5, 4]]


@pytest.mark.parametrize(
    "text",
    [
        "[1 -2; 1/2 4]",
        "[1, -2\n .5, 2 + 2]",
        "A = [1 -2; ...\n  1/2 ... half\n 4]; % in N/m [2]",
        ">> A = [1 -2;0.5 4]\n>> cond(A)",
        "%{\nB = [1 2; 3 4]\n%}\nA = [2 -4; 1 8]/2;",
        "k = 2; h = 1/k;\nK = h * [k -2*k; 1 k^3]",
        "A = [1 0.5; -2 4]';",
        "A := Matrix([[1, -2], [1/2, 4]]);",
        "H: [\n\t1, -2;\n\t0.5, 4\n]",
        "A <- rbind(c(1, -2), c(0.5, 4))",
        "A : matrix([1, -2], [1/2, 4]);",
        "[  1  -2]\n[1/2   4]",
        "[[ 1.  -2. ]\n [ 0.5  4. ]]",
        "import numpy\nA = numpy.array([[1, -2],  # first\n  [1/2, 4]], dtype=float)\nprint(A)",
        "np.array(((1, -2), (0.5, 4)))",
        "[(1, -2), (0.5, 4)]",
        "[array([ 1., -2.]), array([0.5, 4. ])]",
        "[[np.float64(1.0), np.float64(-2.0)], [np.float64(0.5), np.float64(4.0)]]",
        "np.array([1, -2, 0.5, 4]).reshape(2, 2)",
        "Matrix(2, 2, [1, -2, Rational(1, 2), 4])",
        "tensor([[[ 1.0, -2.0],\n [ 0.5, 4.0]]], device='cuda:0', grad_fn=<MmBackward0>)",
        "<tf.Tensor: shape=(2, 2), numpy=\narray([[ 1. , -2. ],\n [ 0.5,  4. ]], dtype=float32)>",
        "DM(\n[[1, -2], \n [0.5, 04]])",
        "Out[3]= {{1, -2}, (* a half *) {1/2, 2 Sqrt[4]}}",
        "MatrixForm[{{1, -2}, {5.*^-1, 4}}]",
        "double A[2][2] = { {1, -2}, // one\n {0.5, 4} };",
        '{"order": 2, "A": [[1, -2], [0.5, 4]]}',
        "Float64[1 -2; 1//2 4]",
        "A = (1 -2; 1/2 4)",
        "np.matrix('1 -2; 0.5 4')",
        "A = (1/2)*[2 -4; 1 8]",
        "A = 1/sqrt(4) * np.array([[2, -4], \\\n [1, 8]])",
        "cbind(c(1, 0.5), c(-2, 4))",
        "t(matrix(c(1, -2, 0.5, 4), 2))",
        "cbind(c(1, -2), c(0.5, 4)).T",
        "np.linalg.cond(np.matrix([[1, -2], [0.5, 4]]), 1)",
        "Out[3]:\n⎡ 1   -2⎤\n⎢       ⎥\n⎣1/2  4 ⎦",
        "[ 1   -2]\n[       ]\n[1/2  4 ]",
        "    ⎛ 1   -2⎞\nA = ⎝0.5   4⎠",
        "Ａ＝［１　－２；０．５　４］",
        r"$$A = \begin{pmatrix} 1 & -2 \\[2pt] \frac12 & 4 \\ \end{pmatrix}.$$",
        r"Let \( A=\frac{1}{2}\left[\begin{array}{rr}2&-4\\ \hline 1&8\end{array}\right]\), and",
        "\\begin{tabular}{lrr}\n\\toprule\n&a&b \\\\\nx&1&-2 \\\\\ny&0.5&4 \\\\\n\\end{tabular}",
    ],
)
def test_a_literal_is_read_with_no_doubt(reads, text):
    reads(text, A)


@pytest.mark.parametrize(
    "text",
    [
        "[1+2i -3i; 4 5 - 6i]",
        "[[1.+2.j 0.-3.j]\n [4. +0.j 5. -6.j]]",
        "[[(1+2j), -3j], [4, (5-6j)]]",
        "{{1 + 2 I, -3 I}, {4, 5 - 6 I}}",
        "[[(1,2), (0,-3)], [(4,0), (5,-6)]]",
        "[1-2im 4; 3im 5+6im]'",
        "⎡1 + 2⋅ⅈ   -3⋅ⅈ  ⎤\n⎢                ⎥\n⎣   4     5 - 6⋅ⅈ⎦",
    ],
)
def test_a_complex_literal(reads, text):
    reads(text, [[1 + 2j, -3j], [4, 5 - 6j]])


@pytest.mark.parametrize(
    "text",
    [
        "matrix(c(1, 3, 5, 2, 4, 7), ncol = 2)",
        "matrix(c(1, 3, 5,\n 2, 4, 7), 3, 2)",
        "n <- 3\nA <- matrix(data = c(1, 2, 3,\n 4, 5, 7),\n nrow = n, byrow = TRUE)",
        "kappa(matrix(c(1, 3, 5, 2, 4, 7), 3), 1)",
        "reshape([1 3 5 2 4 7], 3, 2)",
        "reshape([1, 3, 5,\n 2, 4, 7], :, 2)",
        "reshape([1 5 4; 3 2 7], 3, 2)",
        "np.reshape(np.array([1, 2, 3, 4, 5, 7]), (3, 2))",
        "np.array([[1, 2, 3], [4, 5, 7]]).reshape(-1, 2)",
        "np.array([1, 2, 3, 4, 5, 7]).reshape((2, 3), order='F').T",
        "Matrix(3, 2, [1, 2, 3,\n 4, 5, 7])",
    ],
)
def test_a_list_is_folded_as_its_language_would_fold_it(reads, text):
    reads(text, [[1, 2], [3, 4], [5, 7]])


def test_a_number_beside_a_list_that_is_no_size_does_not_fold_it(read):
    assert read("2 * np.array([1, 2, 3, 4])")[0].shape == (1, 4)


def test_nothing_in_brackets_is_taken_for_an_index_or_a_right_hand_side(reads):
    reads("[1 2; 3 4]", [[1, 2], [3, 4]])
    reads("[1 1 5 2; 2 4 1 9; 3 9 2 7]", [[1, 1, 5, 2], [2, 4, 1, 9], [3, 9, 2, 7]])
    reads("[1 1 5 2; 2 4 1 9; 3 9 2 7]", [[1, 1, 5], [2, 4, 1], [3, 9, 2]], variable="block 1")
    reads("[1 2 7; 2 1 4]", [[0, 7], [4, 0]], layout="triplets")
    reads(r"\begin{array}{cc|c} 1&-2&7 \\ .5&4&8 \end{array}", A, "right-hand side")


@pytest.mark.parametrize(
    "text",
    [
        "x [m],y [1]\n1,-2\n0.5,4",
        '"[0, 1]",1,-2\n"[1, 2]",0.5,4',
        '"[0, 1)",1,-2\n"[1, 2)",0.5,4',
        "[1] 1 -2\n[2] 0.5 4",
        "# made by f([1, 2; 3, 4])\n1 -2\n0.5 4",
        "c(a),c(b)\n1,-2\n0.5,4",
    ],
)
def test_brackets_in_a_tables_labels_make_no_literal(read, text):
    assert read(text)[0].tolist() == A


def test_several_literals_are_several_variables(read, reads):
    script = "A = [1 -2; 0.5 4];\nb = [7; 8];\nx = A\\b"
    assert "variable" in reads(script, A).warnings[0]
    assert read(script, variable="b")[0].tolist() == [[7], [8]]
    reads("[1 -2; 0.5 4]\n[7 8]", A)
    with pytest.raises(AmbiguousFileError, match="no 'B'"):
        read(script, variable="B")
    with pytest.raises(AmbiguousFileError) as asked:
        read("K = [1 -2; 0.5 4]\nM = [2 0; 0 1]\nK = [3 0; 0 3]")
    assert asked.value.choices == ("K line 1", "M", "K line 3")
    with pytest.raises(AmbiguousFileError, match="'K', 'M'"):
        read("K = [k -k; -k k]\nM = [2 0; 0 1]")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("A = inv([1 -2; 0.5 4])", "'inv'"),
        ("A = [1 -2; 0.5 4] + eye(2)", "eye"),
        ("A = [1 -2; 0.5 4]^2", "'^2'"),
        ("A = sparse([1 -2], [0.5 4])", "'sparse'"),
        ("A = B * [1 -2; 0.5 4]", "B *"),
        ("A = np.array([[1, -2], [0.5, 4]]) @ B", "@ B"),
        ("A = [1 -2; 0.5 4];\nA(2,2) = 9;", "A(2,2) = 9"),
        ("A = [1 -2; 0.5 4]; A = A' * A", "changes it later"),
        ("A = [1 -2; 0.5 4] ...\n + eye(2)", "..."),
        ("np.array([[1, -2], [0.5, 4]])[:, :1]", "[:, :1]"),
        ("rbind(c(1, -2), c(0.5, 4)) %*% B", "%*% B"),
        ("rbind(c(1, -2), c(0.5, 4), 5:6)", "5:6"),
        ("crossprod(rbind(c(1, -2), c(0.5, 4)))", "crossprod"),
        ("cond([1 -2; 0.5 4] + eye(2))", "+ eye(2)"),
        ("reshape([1 -2; 0.5 4], 3, 3)", "does not fit"),
        ("reshape([1 -2; 0.5 4], size(B))", "unclear"),
        ("A = [1 -2; 0.5 4]\nans =\n   2.7", "line 3"),
    ],
)
def test_what_is_done_to_a_literal_is_not_passed_over_in_silence(reads, text, doubt):
    reads(text, A, doubt)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("A = [1 2;\n 3 4 5]", "line 2: row 2 has 3 entries"),
        ("A = [1 2;\n 3 1/0]", "line 2: entry 2 of row 2.*divides by zero"),
        ("[1 2; 3 9**9**9]", "exponent"),
        ("[1 2; 3 x]", "'x' is no number"),
        ("[[1, 2], [3, nan]]", "nan"),
        ("A = [1 2; 3 4", "never closed"),
        ("[[1, 2],\n [3, 4],\n [5,", "never closed"),
        ("[" * 10_000, "line 1.*nested more than 30"),
        ("[" * 10_000 + "1" + "]" * 10_000, "nested more than 30"),
        ("[1 2; 3 " + "(" * 10_000 + "4" + ")" * 10_000 + "]", "longer than 500"),
        ("[[[1, 2], [3, 4]], [[5, 6], [7, 8]]]", "list of matrices"),
        ("[[1 2] [3 4]; [5 6] [7 8]]", "of blocks"),
        ("E = young();\nK = [E 1; 1 E]", "'E' is no number"),
        (str(np.ones((99, 99))), "cut it short"),
        (repr(np.ones((2, 999))), "cut it short"),
        (r"\begin{bmatrix} 1 & \cdots & 2 \\ 3 & \cdots & 4 \end{bmatrix}", "cut it short"),
        ("[1,5 2,5; 3,5 4,5]", "decimal"),
        ("⎡ 2   3⎤\n⎢π   π ⎥\n⎢      ⎥\n⎣3   4 ⎦", "drawn over several lines"),
    ],
    ids=lambda value: value[:30],
)
def test_a_faulty_literal_is_refused_at_its_place(read, text, complaint):
    with pytest.raises(MatrixError, match=complaint):
        read(text)


@pytest.mark.parametrize("text", ["[1, -2, 0.5, 4]", "1\n-2\n0.5\n4", "[1, -2, 0.5,\n 4]"])
def test_a_flat_list_offers_the_square(other_reading, text):
    assert other_reading(text).tolist() == A


WRITERS = [
    lambda M: np.array2string(M, precision=17, max_line_width=40, floatmode="unique"),
    lambda M: "x = " + np.array_repr(M, precision=17, max_line_width=50),
    lambda M: repr(M.tolist()),
    lambda M: json.dumps({"K": M.tolist()}, indent=1, default=str),
    lambda M: (
        "[" + ";\n".join(" ".join(str(x).strip("()") for x in row) for row in M.tolist()) + "]"
    ),
]


def test_random_matrices_come_back_from_numpys_and_pythons_own_spellings(read):
    rng = np.random.default_rng(0)
    for trial in range(100):
        shape = rng.integers(2, 7, 2)
        M = np.round(rng.normal(size=shape) * 10.0 ** rng.integers(-2, 6), rng.integers(1, 6))
        M = M + 1j * np.round(rng.normal(size=shape), 2) if trial % 2 else M
        for write in WRITERS:
            np.testing.assert_array_equal(read(write(M))[0], M, write(M))


def test_a_damaged_literal_gives_a_matrix_or_a_refusal_of_our_own(read_damaged):
    rng, samples = random.Random(0), [write(np.array(A)) for write in WRITERS]
    samples += [
        r"A = \frac12\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}",
        "k = 2; A = k*[1 k; 3 4]';",
        "t(matrix(c(1, 2,\n 3, 4), nrow = 2))",
        "reshape([1 2; 3 4], 1, 4).reshape(-1, 2)",
        "    ⎡1  2⎤\nA = ⎢    ⎥\n    ⎣3  4⎦",
    ]
    for _ in range(1500):
        letters = list(rng.choice(samples))
        for _ in range(rng.randint(1, 3)):
            letters[rng.randrange(len(letters))] = rng.choice([*"[](){},;&\\'\"%.=\n 1e^/", ""])
        try:
            assert np.isfinite(read_damaged("".join(letters))[0]).all()
        except MatrixError as error:
            assert error.__cause__ is None, "".join(letters)


S = [[1, 0.2, 0.3], [0.2, 1, -0.4], [0.3, -0.4, 1]]


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\na,1,,\nb,0.2,1,\nc,0.3,-0.4,1",
        "\ta\tb\tc\na\t1\t0.2\t0.3\nb\t\t1\t-0.4\nc\t\t\t1",
        "symmetric V[3,3]\n   a    b    c\na  1\nb  .2   1\nc  .3  -.4  1",
        "(obs=60)\n\n   |  a  b  c\n---+-----------\n a |  1\n b | .2    1\n c | .3  -.4    1",
    ],
)
def test_a_labelled_triangle_is_a_symmetric_matrix(read, reads, text):
    assert reads(text, S).row_labels == ("a", "b", "c")
    assert np.count_nonzero(read(text, symmetry="general")[0]) == 6


def test_a_triangle_with_no_labels_is_asked_about(read, reads):
    with pytest.raises(AmbiguousFileError, match="symmetry"):
        read("1\n0.2 1\n0.3 -0.4 1")
    reads("a 1\nb 0.2 1\nc 0.3 -0.4 1", S, symmetry="symmetric")


def test_blocks_of_different_kinds_are_not_stacked(read, reads):
    header, counts = "_TYPE_,_NAME_,A,B\n", "MEAN,,7,8\nN,,60,60\n"
    covariance, correlation = "COV,a,4,1\nCOV,b,1,9\n", "CORR,a,1,0.17\nCORR,b,0.17,1\n"
    assert "MEAN, N" in reads(header + counts + covariance, [[4, 1], [1, 9]]).warnings[0]
    with pytest.raises(AmbiguousFileError, match="COV, CORR"):
        read(header + covariance + correlation)
    reads(header + covariance + correlation, [[1, 0.17], [0.17, 1]], variable="CORR")
    assert read(header + covariance + correlation, variable="all")[0].shape == (4, 2)
    spss = (
        "Matrix\n\t\ta\tb\nCorrelation\ta\t1.000\t-.115\n\tb\t-.115\t1.000\na. Determinant = .987"
    )
    assert reads(spss, [[1, -0.115], [-0.115, 1]]).row_labels == ("a", "b")


@pytest.mark.parametrize(
    "text",
    [
        "*** K ***\n(0) K[1][1] = 1\n(1) K[1][2] = -2\n(2) K[2][1] = 5e-1\n(3) K[2][2] = 4\nDone.",
        'Matrix "J" of dimension 2 by 2 with 4 nonzero elements:\n'
        "J[ 1, 1]= 1  (0)\nJ[ 1, 2]=-2  (1)\nJ[ 2, 1]= .5  (2)\nJ[ 2, 2]= 4  (3)",
        "A = zeros(2);\nA(1,1) = 1; A(1,2) = -2; % first\nA(2,1) = 1/2;\nA(2,2) = 4;",
        "A[0, 0] = 1\nA[0, 1] = -2\nA[1, 0] = 0.5\nA[1, 1] = 4",
    ],
)
def test_entries_that_are_assigned_one_by_one(reads, text):
    reads(text, A)


def test_a_title_of_two_words_costs_no_column(reads):
    reads(
        "D =\n\nDiagonal Matrix\n\n   1   0   0\n   0   2   0\n   0   0   3\n", np.diag([1, 2, 3])
    )


def test_triplets_with_a_long_whole_diagonal_need_no_doubt(reads):
    K = 2.5 * np.eye(20) - np.eye(20, k=1) - np.eye(20, k=-1)
    reads("\n".join(f"{i + 1} {j + 1} {K[i, j]}" for i, j in np.argwhere(K)), K)


def test_what_a_function_has_captured_is_no_variable_of_octaves(reads):
    def matrix(rows):
        return f"# name: W\n# type: matrix\n# rows: 2\n# columns: 2\n{rows}\n\n\n"

    function = "# name: g\n# type: function handle\n@<anonymous>\n@(x) W * x\n# length: 1\n"
    reads(matrix(" 1 -2\n 0.5 4") + function + matrix(" 9 9\n 9 8"), A)
