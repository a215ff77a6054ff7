"""What `condest figures` and `condest study` write."""

import csv
import json
import sys
from html.parser import HTMLParser
from types import SimpleNamespace

import numpy as np
import plotly.graph_objects as go
import pytest

from condest_app.reports import document


def test_figures_writes_an_offline_report_with_data_and_claims(condest, tmp_path, monkeypatch):
    monkeypatch.setattr(document, "find_spec", lambda _: None)
    run = condest("figures out --only 6.1,6.2,proposition,klein_lu --seed 1")
    assert run.exit_code == 0 and "[images]" in run.stderr
    claims = json.loads((tmp_path / "out/claims.json").read_text())
    assert {claim["figure"] for claim in claims} == {"6.1", "6.2", "proposition", "klein_lu"}
    assert all({"claim", "paper", "measured", "agrees"} <= claim.keys() for claim in claims)
    data = np.genfromtxt(tmp_path / "out/figure_6.1.csv", delimiter=",", names=True)
    assert data["sigma_min_best"][-1] == pytest.approx(1e-8)
    parser, attributes = HTMLParser(), []
    parser.handle_starttag = lambda _, pairs: attributes.extend(pairs)
    parser.feed((tmp_path / "out/report.html").read_text("utf-8"))
    links = [value for name, value in attributes if name in ("src", "href")]
    assert links and all(link.startswith(("#", "data:")) for link in links)
    assert condest("figures out --only 9.9").exit_code == 2
    assert condest("figures out --only klein_lu --format pdf").exit_code == 2


def test_a_study_survives_a_bad_file_and_resumes(condest, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/=bad<b>.mtx").write_text("%%MatrixMarket matrix coordinate real general\n2 2 9")
    condest("generate poisson_1d in/a.mtx")
    assert condest("study in --jobs 1").exit_code == 0
    condest("generate graph_laplacian in/b.mtx")
    assert "1 results were kept" in condest("study in").stderr
    with (tmp_path / "condest-study/study.csv").open(encoding="utf-8") as file:
        bad, a, b = csv.DictReader(file)
    assert bad["name"].startswith("'=") and "9 entries" in bad["error"]
    assert float(a["svd_kappa"]) == pytest.approx(4133.64, rel=1e-5)
    assert b["estimate_status"] == "rank_deficient"
    assert "=bad&lt;b&gt;" in (tmp_path / "condest-study/report.html").read_text("utf-8")


def test_a_section_with_several_figures_gives_each_image_its_own_name(tmp_path, monkeypatch):
    jobs = []
    kaleido = SimpleNamespace(write_fig_from_object_sync=lambda given, **_: jobs.extend(given))
    monkeypatch.setitem(sys.modules, "kaleido", kaleido)
    monkeypatch.setattr(document, "find_spec", lambda _: kaleido)
    one, two = (document.Section(f"6.{n}", "", "", [go.Figure()] * n) for n in (1, 2))
    document.write_images(tmp_path, [one, two], ["png"])
    names = ["figure_6.1.png", "figure_6.2_a.png", "figure_6.2_b.png"]
    assert [job["path"].name for job in jobs] == names
    assert {job["opts"]["format"] for job in jobs} == {"png"}
