"""The one glossary. Wherever a page spells a term like this, the term explains itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Term:
    """The first spelling is the label. `lights` are the other terms that light up with it."""

    spellings: tuple[str, ...]
    meaning: str
    chapter: str
    lights: tuple[str, ...] = ()


GLOSSARY = {
    "kappa": Term(
        ("κ", "κ₂"),
        "The condition number, σmax/σmin: the most by which solving with the matrix can magnify "
        "a relative error.",
        "1",
        ("sigma_min",),
    ),
    "kappa_best": Term(
        ("κ̂",),
        "The sieve's estimate of κ: its σmax over its σ̂min. The true κ is at least this large.",
        "3",
        ("sigma_min_best",),
    ),
    "sigma": Term(
        ("singular value σ", "singular values", "singular value", "spectrum"),
        "A factor by which the matrix stretches one of its special directions. Together, the "
        "singular values are its spectrum.",
        "1",
    ),
    "singular_vector": Term(
        ("singular vector", "singular vectors"),
        "One of the perpendicular directions that the matrix stretches by a singular value. Any "
        "vector is a sum of components along them.",
        "1",
        ("error_norm",),
    ),
    "sigma_min": Term(
        ("σmin", "true σmin"),
        "The smallest singular value: the least that the matrix stretches any vector. It is what "
        "the sieve looks for.",
        "1",
    ),
    "target": Term(
        ("x*",),
        "The random solution that the sieve chooses. It gives the solver b = Ax*, and watches it "
        "search for x*.",
        "3",
    ),
    "error_norm": Term(
        ("error ‖d‖", "‖d‖", "error d", "Error d"),
        "The error d is the known solution x* less the solver's guess, and ‖d‖ is its length. "
        "What the solver cannot remove from d points along the smallest singular vector.",
        "3",
    ),
    "rayleigh_quotient": Term(
        ("‖Ad‖/‖d‖",),
        "How much the matrix stretches the present error. No vector is stretched less than σmin, "
        "so each value is an upper bound on σmin.",
        "2",
    ),
    "sigma_min_best": Term(
        ("σ̂min",),
        "The least ‖Ad‖/‖d‖ so far. It is certified: the error d that gave it is kept, and anyone "
        "can check it with one product.",
        "3",
    ),
    "sigma_min_R": Term(
        ("σmin(R)",),
        "The smallest singular value of R, the small matrix that the solver builds as it goes. It "
        "estimates σmin too, but later, and with no certificate.",
        "run",
    ),
    "sigma_min_lanczos": Term(
        ("σ̃min",),
        "The Lanczos estimate: σmin(R) at the end of the run, or σ̂min if that is lower. It has no "
        "certificate.",
        "run",
        ("sigma_min_R",),
    ),
    "backward_error": Term(
        ("backward error",),
        "The least relative change to A and b that would make the solver's guess exact. It is "
        "‖Ad‖, scaled so that 10⁻¹⁶ means as good as rounding allows.",
        "5",
    ),
    "tau": Term(
        ("τ",),
        "The threshold for ‖d‖. A random x* almost surely has more than τ along the smallest "
        "singular vector, so an error below τ shows that this direction has had its turn.",
        "5",
        ("error_norm",),
    ),
    "c1": Term(
        ("c₁",),
        "The threshold for the backward error, a few units of rounding. Below it the solver can "
        "do no better, so the run stops.",
        "5",
        ("backward_error",),
    ),
    "c3": Term(
        ("c₃",),
        "The κ̂ from which a matrix is called rank deficient: about 7 × 10¹³, where double "
        "precision can hardly tell σmin from zero.",
        "5",
        ("sigma_min_best",),
    ),
    "criterion": Term(
        ("criterion", "Criterion"),
        "A rule for stopping: ‖d‖ falls below τ, the backward error falls below c₁, or κ̂ passes "
        "c₃. A few more iterations follow, in case the estimate still improves.",
        "5",
        ("tau", "c1"),
    ),
    "solver": Term(
        ("solver",),
        "It solves Ax = b by steps, and sees A only through its products with vectors. The "
        "paper's solver is LSQR.",
        "3",
    ),
    "lsqr": Term(
        ("LSQR",),
        "LSQR solves Ax = b by steps, each with one product by A and one by its transpose. Each "
        "step makes ‖Ad‖ as small as the directions found so far allow.",
        "3",
    ),
    "lsmr": Term(
        ("LSMR",),
        "LSMR searches the same directions as LSQR, but each step makes ‖AᵀAd‖ as small as they "
        "allow. So it neglects the small singular values for longer.",
        "3",
    ),
    "off_by": Term(
        ("off by",),
        "The larger of the estimate and the truth over the smaller, less 1. So κ̂ and σ̂min get the "
        "same figure, as they do on Sweep. From a factor of 2 on, the factor itself is given.",
        "run",
    ),
    "polynomial": Term(
        ("polynomial", "Polynomial"),
        "After t steps, the error's component at σ has been multiplied by p(σ²), a polynomial of "
        "degree t with p(0) = 1. Where it is small, the error has fallen through. For CG and "
        "MINRES it is p(λ), in the eigenvalue itself.",
        "4",
    ),
    "damping": Term(
        ("Measured damping",),
        "The error's component along each singular vector, over what x* had there. It takes the "
        "polynomial's place for a solver that has none.",
        "4",
    ),
    "minimized": Term(
        ("minimized norm",),
        "The norm of the error that this solver makes as small as it can, over its first value.",
        "4",
        ("bound",),
    ),
    "bound": Term(
        ("textbook's bound",),
        "The most that this norm can be after t steps, knowing only κ. For CG it is "
        "2((√κ − 1)/(√κ + 1))ᵗ. A solver does better where the spectrum has gaps.",
        "4",
        ("minimized",),
    ),
    "preconditioned": Term(
        ("Eigenvalues of MA",),
        "With a preconditioner M, the solver works on MA. The closer together these eigenvalues "
        "lie, the sooner it ends.",
        "4",
    ),
    "ritz": Term(
        ("Ritz values", "roots", "root"),
        "The places where the polynomial is zero, one for each step. They settle on the singular "
        "values, the large ones first.",
        "4",
    ),
    "share": Term(
        ("Share of the error",),
        "How much of ‖d‖² lies along the smallest singular values. At 100%, ‖Ad‖/‖d‖ equals σmin.",
        "3",
        ("sigma_min",),
    ),
    "bands": Term(
        ("estimated", "Estimated"),
        "This matrix is too large for its singular vectors to be computed. So σ is cut into "
        "bands, and each band's part is estimated from products with the matrix. Hatching marks "
        "what those products do not resolve.",
        "run",
    ),
}
