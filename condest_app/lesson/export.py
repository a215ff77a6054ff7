"""The lesson as one HTML file that needs no network."""

from condest_app.lesson.article import Article
from condest_app.web.assets import INSTRUMENT_STYLES, asset
from condest_app.web.house import constants
from condest_app.web.one_file import PLOTLY_NOTICE, licences, one_file

STYLES = *INSTRUMENT_STYLES, "lesson/lesson.css"
_NOTICES = PLOTLY_NOTICE | {
    "ziamath": "The formulas are typeset by Ziamath, in STIX Two Math. That font is copyright the "
    "STIX Fonts Project Authors, under the SIL Open Font License 1.1.",
}


def body(article: Article) -> str:
    """Return the article with its licence notices, as the file and the dashboard both show it."""
    return f'<article class="lesson">{article.html}{licences(_NOTICES)}</article>'


def standalone(article: Article) -> str:
    return one_file(
        "lesson",
        title=article.title,
        body=body(article),
        styles=map(asset, STYLES),
        script="lesson/standalone.js",
        data=constants(),
        has_plotly=True,
    )
