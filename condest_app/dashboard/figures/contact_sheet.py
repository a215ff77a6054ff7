"""All the paper's figures at a glance, each with its verdict."""

from collections.abc import Callable

import streamlit as st

from condest_app.dashboard.figures.record import SEED, Record, recorded
from condest_app.figures.thumbnail import svg_address
from synthetic.paper import FIGURES

STUDY = "6.11"
_CARD_WIDTH = 232


def show_contact_sheet(choose: Callable[[str], None]) -> None:
    records = recorded()
    usual = [record for name, record in records.items() if not FIGURES[name].optional]
    agreeing, claims = sum(r.agreeing for r in usual), sum(r.claims for r in usual)
    st.header(f"The paper, recomputed: {agreeing} of {claims} claims agree", anchor=False)
    st.markdown(
        f"These pictures and verdicts were recorded with seed {SEED}. Choose one to compute it "
        "now, with any seed. The count leaves out the run with a million rows."
    )
    with st.container(horizontal=True, key="contact_sheet"):
        for name, record in records.items():
            verdict = _verdict(record)
            number = f"**{name}** " if name[0].isdigit() else ""
            picture = f"![]({svg_address(record.picture)})"
            _card(name, f"{picture} {number}{FIGURES[name].title} {verdict}", choose)
        _card(
            STUDY, "**6.11, 6.12 and table 1** Real matrices :gray[Run on your own folder]", choose
        )


def _verdict(record: Record) -> str:
    agreeing, differing = record.agreeing, record.claims - record.agreeing
    parts = []
    if agreeing:
        parts.append(f":green[✓ {agreeing} {'agrees' if agreeing == 1 else 'agree'}]")
    if differing:
        parts.append(f":orange[✗ {differing} {'differs' if differing == 1 else 'differ'}]")
    return " ".join(parts)


def _card(name: str, label: str, choose: Callable[[str], None]) -> None:
    st.button(
        label, key=f"card:{name}", on_click=choose, args=(name,), width=_CARD_WIDTH, wrap=True
    )
