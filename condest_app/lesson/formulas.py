"""Typesets LaTeX as SVG, which needs no script and no font, with MathML for screen readers."""

import re
from functools import cache
from xml.etree import ElementTree

from latex2mathml.converter import convert
from ziamath.zmath import Latex

# The lesson's names for its colours. `lesson.css` gives each a shade that can be read as text.
COLOURS = ("err", "quo", "best", "pol", "back")
# The typesetter passes only real colours through, so each name travels as a numbered one.
_STAND_INS = {name: f"#00000{number}" for number, name in enumerate(COLOURS, 1)}
_COLOURED = re.compile(rf"\\({'|'.join(COLOURS)})\{{")
_SIZE = 20


class FormulaError(ValueError):
    pass


class Typesetter:
    """Each glyph's outline is kept once, and must be put on the page with `glyphs`."""

    def __init__(self) -> None:
        self._glyphs: dict[str, str] = {}

    def inline(self, latex: str, punctuation: str = "") -> str:
        """The punctuation after a formula is kept with it, so that no line starts with it."""
        return self._formula(latex, is_inline=True, punctuation=punctuation)

    def display(self, latex: str) -> str:
        """Parts that a wide space separates go on separate lines where the page is narrow."""
        parts = (self._formula(part, is_inline=False) for part in latex.split(r"\qquad"))
        return f'<div class="equation">{"".join(parts)}</div>\n'

    def glyphs(self) -> str:
        return f'<svg class="glyphs" aria-hidden="true">{"".join(self._glyphs.values())}</svg>'

    def _formula(self, latex: str, is_inline: bool, punctuation: str = "") -> str:
        svg, mathml, glyphs = _typeset(latex.strip(), is_inline)
        self._glyphs |= glyphs
        return f'<span class="formula">{svg}{mathml}{punctuation}</span>'


@cache
def _typeset(latex: str, is_inline: bool) -> tuple[str, str, dict[str, str]]:
    """Return the SVG, the MathML, and the glyphs that the SVG refers to."""
    if latex.count("{") - latex.count(r"\{") != latex.count("}") - latex.count(r"\}"):
        raise FormulaError(f"the braces of ${latex}$ do not match.")
    coloured = _COLOURED.sub(lambda match: rf"{{\color{{{_STAND_INS[match[1]]}}} ", latex)
    # This font's italic κ is too like its x.
    coloured = coloured.replace(r"\kappa", r"{\mathrm{\kappa}}")
    try:
        mathml = convert(_COLOURED.sub("{", latex))
        picture = Latex(coloured, size=_SIZE, inline=is_inline).svgxml()
    except Exception as error:
        # The typesetter has no error class of its own.
        raise FormulaError(f"${latex}$ is not valid LaTeX.") from error
    if unknown := re.search(r">(\\[A-Za-z]+)<", mathml):
        raise FormulaError(f"{unknown[1]} in ${latex}$ is not a known command.")
    glyphs = {}
    for symbol in picture.findall("symbol"):
        glyphs[symbol.attrib["id"]] = ElementTree.tostring(symbol, encoding="unicode")
        picture.remove(symbol)
    return _fitted(picture), mathml, glyphs


def _fitted(picture: ElementTree.Element) -> str:
    """Return the SVG with the size, the baseline and the colours of the text around it."""
    left, top, width, height = map(float, picture.attrib["viewBox"].split())
    # An accent makes the box start well left of the ink, which would show as a gap.
    width += left
    picture.set("viewBox", f"0 {top} {width:.3f} {height}")
    del picture.attrib["width"], picture.attrib["height"]
    sizes = {"width": width, "height": height, "vertical-align": -(top + height)}
    picture.set("style", ";".join(f"{name}:{size / _SIZE:.3f}em" for name, size in sizes.items()))
    picture.set("aria-hidden", "true")
    paints = {stand_in: f"var(--{name})" for name, stand_in in _STAND_INS.items()}
    paints["black"] = "currentColor"
    for part in picture.iter():
        for paint in ("fill", "stroke"):
            if part.get(paint) in paints:
                part.set("style", f"{paint}:{paints[part.attrib.pop(paint)]}")
    return ElementTree.tostring(picture, encoding="unicode")
