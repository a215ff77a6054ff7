// The data that Python, the worker and the drawings exchange. Names in snake case are Python's.

/**
 * @typedef {object} Cluster
 * @property {number} count
 * @property {number} low
 * @property {number} high
 * @property {string} spacing "constant", "linear" or "logarithmic"
 */

/**
 * The options of `condest_core.sieve`.
 * @typedef {object} Options
 * @property {string} solver
 * @property {string | null} preconditioner
 * @property {string} precision
 * @property {boolean} reorthogonalize
 * @property {number} max_iterations
 * @property {number} min_iterations
 * @property {number} extra_iterations
 * @property {number} small_error_probability
 * @property {number} residual_tolerance
 * @property {number} tight_residual_tolerance
 * @property {number} rank_deficient_kappa
 * @property {number} tighten_below
 */

/**
 * What the browser's sieve is asked to run.
 * @typedef {object} Recipe
 * @property {Cluster[]} clusters
 * @property {Options} options
 * @property {number} seed
 * @property {boolean} [definite] whether the matrix is symmetric, with these eigenvalues
 * @property {{ components: number[], tau: number } | null} [start] the x* of a run to imitate
 */

/**
 * A run, ready to draw. Every quantity that a logarithmic axis shows is held as its log₁₀.
 * @typedef {object} Scene
 * @property {string} solver as in the options, or "given" for the caller's own
 * @property {Method} method
 * @property {number} seed
 * @property {string} stem the start of a file's name, which gives the matrix, solver and seed
 * @property {Scene} [packed] the same as Python sent it, which can be saved as JSON
 * @property {number[]} iteration where the curves are known, ascending from 1
 * @property {Record<string, number[]>} curves by their names in the glossary. A solver with no
 *   Ritz values has no `sigma_min_R`
 * @property {Record<string, number>} levels the thresholds, and the true σmin if it is known
 * @property {number} bestAt
 * @property {number | null} detectedAt
 * @property {number} returnedAt
 * @property {string} stop the criterion that has fired, or "limit"
 * @property {boolean} [isGoing] whether the run is still under way
 * @property {{ decades: number, words: string[] } | null} [truth] if the true σmin is only bounded:
 *   how far below its level it may lie, and where that came from
 * @property {number[]} frames the iterations that the slider stops at, ascending from 0
 * @property {Components} components
 * @property {number[]} span the ends of the σ axis that holds it
 * @property {Polynomial | LivePolynomial | null} polynomial
 * @property {Textbook | null} textbook
 * @property {Preconditioned | null} preconditioned
 * @property {import("./picture/data.js").Errors | null} [errors] on their unknowns, for the picture
 * @property {Verdict} verdict
 */

/**
 * The solver of a run, in words.
 * @typedef {object} Method
 * @property {string} title such as "CG"
 * @property {string} name the title and what it ran with, such as "CG with Jacobi"
 * @property {string} story what it does, to follow its name
 * @property {string} roots what the roots of its polynomial are
 * @property {boolean} isOwn whether it is the caller's own
 * @property {boolean} isPapers whether a criterion means that κ̂ is near κ
 */

/**
 * The norm that the solver minimizes, and the textbook's bound on it, as curves of a scene.
 * @typedef {{ norm: string, curves: Record<string, number[]> }} Textbook
 */

/**
 * The eigenvalues of MA.
 * @typedef {object} Preconditioned
 * @property {number[]} logs of their sizes, ascending
 * @property {number | null} kappa the largest over the smallest, unless that is zero
 * @property {boolean} exact or else they are Ritz values
 * @property {boolean} negative whether any is
 * @property {string} note why some or all are missing
 */

/**
 * The error along each singular vector, or in each band of σ if those are `estimated`.
 * @typedef {object} Components
 * @property {number[]} sigma ascending
 * @property {number} smallest how many of them count as σmin
 * @property {Uint8Array} bytes a row for each frame, coded as in `bytes.js`
 * @property {(number | null)[]} share of ‖d‖² in the smallest; null if the frame is not resolved
 * @property {boolean} estimated
 * @property {number | null} resolvedAbove
 */

/**
 * The solver's polynomial, on evenly spaced points of the scene's span. It has a row for each frame.
 * @typedef {object} Polynomial
 * @property {number} points
 * @property {number} power it is a polynomial in σ to this power
 * @property {number} top log₁₀ σmax
 * @property {Uint8Array} signed its values, at the points of `signed.js`
 * @property {Uint8Array} bytes
 * @property {Uint8Array} roots how many lie between each point and the one before
 */

/**
 * The same from the browser's sieve. Only the frame on show is evaluated, which keeps a drag quick.
 * @typedef {object} LivePolynomial
 * @property {number} points
 * @property {number} power
 * @property {number} top
 * @property {import("./sieve/bidiagonal.js").Bidiagonal} bidiagonal whose squared singular values
 *   are the roots, for σmax = 1
 */

/**
 * @typedef {object} Verdict
 * @property {string} sentence
 * @property {string} subject which may hold a user's text
 * @property {boolean} doubtful
 * @property {Fact[]} facts
 */

/**
 * @typedef {object} Fact
 * @property {string} label
 * @property {string} value
 * @property {string} note
 * @property {number | null} amount the value as a number, if it is finite
 * @property {string} colour
 */

/**
 * A pinned run, which is drawn faintly behind the current one.
 * @typedef {object} Ghost
 * @property {Scene} scene
 * @property {Cluster[]} clusters
 * @property {Histogram | null} histogram
 * @property {Options} options
 */

/**
 * How the visitor is looking at a run. A saved run opens the same way.
 * @typedef {object} View
 * @property {Ghost | null} ghost
 * @property {number[] | null} zoom the first and last iteration on show
 * @property {boolean | null} isLogarithmic if it was chosen
 * @property {number | null} iteration if one was chosen
 * @property {Partial<Record<string, boolean>>} switches the optional views, as far as they were chosen
 */

/**
 * Why a run is unfinished or was refused, and the label of each action that would help.
 * @typedef {{ why: string, actions: Record<string, string> }} Advice
 */

/**
 * How many singular values each band of σ holds.
 * @typedef {object} Histogram
 * @property {number[]} edges
 * @property {number[]} counts
 * @property {number | null} resolvedAbove
 * @property {boolean} exact
 */

/**
 * @typedef {object} Term
 * @property {string[]} spellings the first is its label
 * @property {string} meaning
 * @property {string} chapter where Learn explains it
 * @property {string} colour
 * @property {string[]} lights what it stands for in the plots
 */

/**
 * @typedef {object} SolverRow
 * @property {string} title
 * @property {string} summary
 * @property {string} story
 * @property {string} roots
 * @property {string} minimizes
 * @property {boolean} takesPreconditioner
 * @property {boolean} hasBatch
 * @property {{ sentence: string, advice: Advice } | null} refusal of a matrix that is not definite
 */

/**
 * What every page gets from Python, so that each name and colour is set in one place.
 * @typedef {object} House
 * @property {Record<string, Term>} glossary
 * @property {Record<string, { width: number, dash: string }>} curves
 * @property {Record<string, string>} stops each criterion in words
 * @property {Record<string, SolverRow>} solvers
 * @property {Record<string, string>} preconditioners their titles
 * @property {number[][]} heat the heatmap's colours, as red, green and blue
 * @property {Options} options the paper's
 * @property {Record<string, { title: string, clusters: Cluster[] }>} presets
 * @property {number} mostValues
 */

/** What a scene needs of that. @typedef {Pick<House, "stops" | "solvers" | "preconditioners">} Words */
/** @typedef {{ house: House, workerScript: string }} Constants */

export {};
