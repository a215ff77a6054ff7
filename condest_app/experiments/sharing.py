"""An experiment as JSON, as a link, and as code.

Version 1 leaves an option out when it has the paper's value, so those values must never change.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any
from urllib.parse import urlencode

from condest_app.experiments.recipe import OPTION_NAMES, SOURCES, SPECTRA, Experiment, Options
from condest_core import MatrixError
from synthetic import Cluster

FORMAT_VERSION = 1
_MOST_BYTES = 200_000
# Saved only when they are used, so that any other file also opens in releases that lack them.
_LATER_OPTIONS = {"preconditioner", "precision"}


def to_json(experiment: Experiment) -> str:
    recipe = experiment.recipe()
    if "clusters" in recipe:
        recipe["clusters"] = [asdict(cluster) for cluster in experiment.clusters]
    options = asdict(experiment.options)
    for name in _LATER_OPTIONS - experiment.options.changed().keys():
        del options[name]
    saved = {"format_version": FORMAT_VERSION, **recipe, "options": options}
    return json.dumps(saved, indent=2, allow_nan=False)


def from_json(text: str | bytes) -> Experiment:
    if len(text) > _MOST_BYTES:
        raise MatrixError(f"The file has {len(text):,} bytes, far more than an experiment takes.")
    try:
        saved = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise MatrixError(f"The file is not JSON: {error}.") from None
    if not isinstance(saved, dict) or "source" not in saved:
        is_result = isinstance(saved, dict) and "kappa" in saved
        kind = "holds a result" if is_result else "is JSON"
        raise MatrixError(f"The file {kind}, but not a saved experiment.")
    return _experiment(saved)


def to_query(experiment: Experiment) -> dict[str, str]:
    """Return the parameters of a link to Explore."""
    values = experiment.recipe() | experiment.options.changed()
    if "clusters" in values:
        values["clusters"] = "~".join(
            f"{c.count}_{c.low!r}_{c.high!r}_{c.spacing}" for c in experiment.clusters
        )
    if "values" in values:
        values["values"] = "_".join(map(repr, experiment.values))
    texts = {k: v if isinstance(v, str) else json.dumps(v) for k, v in values.items()}
    # A number needs no plus sign, which a URL must escape. The version comes last, to expose a link
    # that was cut short.
    texts = {k: text if k == "formula" else text.replace("e+", "e") for k, text in texts.items()}
    return texts | {"v": str(FORMAT_VERSION)}


def to_link(experiment: Experiment) -> str:
    """Return what follows the dashboard's address in a link to Explore."""
    return f"?{urlencode(to_query(experiment))}"


def is_link(query: Mapping[str, str]) -> bool:
    """Return whether any of these parameters is ours."""
    return bool(_known(query))


def from_query(query: Mapping[str, str]) -> Experiment:
    """Undo `to_query`. Parameters that are not ours, as mail programs add, are ignored."""
    given = _known(query)
    if "v" not in given:
        raise MatrixError("It does not end with its version, v=1, so it may have been cut short.")
    saved: dict[str, Any] = {name: _literal(text) for name, text in given.items()}
    saved["format_version"] = saved.pop("v")
    saved["options"] = {name: saved.pop(name) for name in OPTION_NAMES if name in saved}
    if "formula" in saved:
        saved["formula"] = given["formula"]
    if "values" in saved:
        saved["values"] = [_literal(part) for part in given["values"].split("_")]
    if "clusters" in saved:
        parts = (map(_literal, cluster.split("_")) for cluster in given["clusters"].split("~"))
        names = "count", "low", "high", "spacing", "surplus"
        saved["clusters"] = [dict(zip(names, part, strict=False)) for part in parts]
    return _experiment(saved)


def _known(query: Mapping[str, str]) -> dict[str, str]:
    ours = {"v", *Experiment.__dataclass_fields__, *OPTION_NAMES}
    return {name: text for name, text in query.items() if name in ours}


def _literal(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text[:40]


def _experiment(saved: dict[str, Any]) -> Experiment:
    version = saved.pop("format_version", None)
    if version != FORMAT_VERSION:
        raise MatrixError(
            f"Its format version is {version!r}, and this release reads {FORMAT_VERSION}. "
            "If a later release made it, upgrade condest."
        )
    if "source" not in saved:
        raise MatrixError("It lacks source, which says what kind of matrix to build.")
    source = saved["source"]
    if not isinstance(source, str) or source not in SOURCES or source == "file":
        raise MatrixError(f"Its source is {source!r}, which is no synthetic experiment.")
    needed = {"source", *SOURCES[source].fields}
    if missing := needed - saved.keys():
        raise MatrixError(f"It lacks {', '.join(sorted(missing))}.")
    optional = {"seed", "options"} | ({"definite"} if source in SPECTRA else set())
    if surplus := saved.keys() - needed - optional:
        raise MatrixError(f"It has {', '.join(sorted(surplus))}, which {source} does not take.")
    try:
        saved["options"] = Options(**saved.get("options", {}))
        if source == "clusters":
            if any(len(cluster) != 4 for cluster in saved["clusters"]):
                raise MatrixError("Each cluster needs a count, a low, a high and a spacing.")
            saved["clusters"] = tuple(Cluster(**cluster) for cluster in saved["clusters"])
        if source == "values":
            saved["values"] = tuple(saved["values"])
        return Experiment(**saved)
    except (TypeError, OverflowError) as error:
        raise MatrixError(f"Its parts are not those of an experiment: {error}.") from None


def to_code(
    experiment: Experiment, file: str | bytes = "", reading: Mapping[str, Any] | None = None
) -> str:
    """Return a Python program that prints the same result.

    `file` is a name to load, or a file's own bytes, and `reading` has the options for that.
    """
    loaded = f"io.BytesIO({file!r})" if isinstance(file, bytes) else repr(file)
    loaded += "".join(f", {name}={value!r}" for name, value in (reading or {}).items())
    seed, shape = f"seed={experiment.seed}", f"{experiment.rows}, {experiment.columns}"
    clusters = "".join(
        f"    synthetic.Cluster({c.count}, {c.low!r}, {c.high!r}, {c.spacing!r}),\n"
        for c in experiment.clusters
    )
    kind = "definite=True" if experiment.definite else f"rows={experiment.rows}"
    dense = f"A = synthetic.with_spectrum(values, {kind}, {seed}).matrix"
    of_clusters = f"values = synthetic.spectrum([\n{clusters}])\n{dense}"
    of_preset = f"A = synthetic.preset({experiment.preset!r}, {seed}).matrix"
    by_formula = f"synthetic.from_formula({experiment.formula!r}, {experiment.count})"
    build = {
        "preset": of_clusters if experiment.definite else of_preset,
        "clusters": of_clusters,
        "values": f"values = {list(experiment.values)!r}\n{dense}",
        "formula": f"values = {by_formula}\n{dense}",
        "sparse": f"A = synthetic.three_per_column({shape}, {seed})",
        "gallery": f"A = synthetic.gallery({experiment.gallery!r}, size={experiment.size})",
        "file": f"A = load_matrix({loaded})",
    }[experiment.source]
    imports = "import synthetic\nfrom condest_core import sieve"
    if experiment.source == "file":
        imports = "from condest_core import load_matrix, sieve"
    if isinstance(file, bytes):
        imports = f"import io\n\n{imports}"
    options = "".join(f", {name}={value!r}" for name, value in experiment.options.changed().items())
    return f"{imports}\n\n{build}\nresult = sieve(A, {seed}, trace=True{options})\nprint(result)\n"
