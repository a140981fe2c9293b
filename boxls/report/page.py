"""The report's files: one page that needs nothing else, and each figure and table by itself."""

from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files

from markupsafe import Markup

from boxls.invariants.engine.verdicts import COUNTS, counts
from boxls.plots.drawing import render
from boxls.report.claims_table import ClaimRow, claims_table
from boxls.report.exhibit import Exhibit, Section
from boxls.report.folder import DATA, FIGURES, PAGE, RECORD
from boxls.report.markup import formula, inline_svg, tag
from boxls.report.scaling import method
from boxls.report.study import QUICK, Study
from boxls.spec.claims import AS_PRINTED

_TITLE = "boxls: the claims, tested"
_PAPER = (
    "Complexity results and active-set identification of a derivative-free method for "
    "bound-constrained problems"
)
_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<link rel="icon" href="data:,">'
)


def report_files(study: Study) -> dict[str, bytes]:
    """By their paths in the report's folder."""
    exhibits = [exhibit for section in study.sections for exhibit in section.exhibits]
    figures = {exhibit.table.name: render([exhibit.panel]) for exhibit in exhibits}
    tables = [claims_table(study.claims), study.slopes, *(exhibit.table for exhibit in exhibits)]
    return {
        **{f"{DATA}/{table.name}.csv": table.as_csv() for table in tables},
        **{f"{FIGURES}/{name}.svg": svg for name, svg in figures.items()},
        PAGE: _page(study, figures).encode(),
    }


def _page(study: Study, figures: Mapping[str, bytes]) -> str:
    chapters = {
        "claims": ("The claims", _claims(study)),
        "errata": ("The errata", _errata(study, figures)),
        "run": ("One run", _sections(study.runs, figures)),
        "work": ("Work against ε and n", _work(study, figures)),
    }
    links = (tag("a", title, href=f"#{key}") for key, (title, _) in chapters.items())
    sections = (
        tag("section", tag("h2", title), *parts, id=key) for key, (title, parts) in chapters.items()
    )
    style = Markup(files(__package__).joinpath("page.css").read_text(encoding="utf-8"))
    head = tag("head", _HEAD, tag("title", _TITLE), tag("style", style))
    body = tag("body", tag("header", *_opening(study), tag("nav", *links)), tag("main", *sections))
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"


def _opening(study: Study) -> Iterator[Markup]:
    yield tag("h1", _TITLE)
    yield tag(
        "p",
        "Experiments on the derivative-free line search of Brilli, Cristofari, Liuzzi and Lucidi, ",
        tag("cite", _PAPER),
        " (arXiv 2402.10801). Every number drawn comes from a run of the reference. Versions and "
        "platform are in ",
        tag("a", RECORD, href=RECORD),
        ". To make it all again:",
    )
    yield tag("p", tag("code", study.command))
    if study.faults:
        outcome = [
            tag("p", "These results contradict the claims:"),
            tag("ul", *(tag("li", fault) for fault in study.faults)),
        ]
    else:
        sound = [row.tally for row in study.claims if row.claim.id not in AS_PRINTED]
        text = (
            f"No claim, as corrected, was violated in {sum(t.checks for t in sound):,} checks; "
            f"{sum(t.undecided for t in sound):,} of those were too near to call in floats. "
            f"As printed, {len(study.errata)} statements or steps of a proof fail, each on an "
            "exact witness."
        )
        outcome = [tag("p", text)]
    if study.plan == QUICK:
        outcome.append(tag("p", tag("strong", "This is a quick report, too small to cite.")))
    yield tag("div", *outcome, class_="outcome faulty" if study.faults else "outcome")


def _claims(study: Study) -> Iterator[Markup]:
    plan = study.plan
    yield tag(
        "p",
        "The status says what ",
        tag("code", "boxls prove"),
        " establishes in exact arithmetic; this report does not run the proofs. Where it names a "
        "finite or a one-step form, the paper's statement is about a limit, and the passage to "
        "that limit is not checked by machine. The counts are from "
        f"{plan.examples:,} generated problems and the witnesses, run in exact arithmetic and in "
        "floats. Shaded rows are the statements as printed, on "
        f"{plan.printed_examples:,} problems and the witnesses.",
    )
    yield tag(
        "p",
        "“Closest” is the largest left side seen, as a share of its bound: at 100% the bound is "
        "attained to the digits shown, and above that it is broken. It is blank where the claim "
        "has no such ratio. An undecided check is one that rounding could have tipped either "
        "way; it is not counted as a pass. ",
        _data_link("claims"),
    )
    header = [tag("th", name, scope="col") for name in ("claim", "status")]
    header += [tag("th", name, scope="col", class_="number") for name in COUNTS]
    body = tag("tbody", *map(_claim_row, study.claims))
    yield tag("table", tag("thead", tag("tr", *header)), body)


def _claim_row(row: ClaimRow) -> Markup:
    contents = [[text] for text in counts(row.tally)]
    if row.tally.closest is not None:
        filled = tag("span", style=f"width: {min(row.tally.closest, 1):.1%}")
        contents[-1].append(tag("span", filled, class_="bar"))
    return tag(
        "tr",
        tag("th", tag("code", row.claim.id), tag("span", formula(row.claim.summary)), scope="row"),
        tag("td", row.status),
        *(
            tag("td", *content, class_="number", data_label=label)
            for label, content in zip(COUNTS, contents, strict=True)
        ),
        class_="printed" if row.claim.id in AS_PRINTED else "sound",
    )


def _errata(study: Study, figures: Mapping[str, bytes]) -> Iterator[Markup]:
    yield tag(
        "p",
        "These statements, and one step of a proof, fail in the arXiv text we worked from. The "
        "method and its orders of complexity stand. Each witness has one variable, γ = c = 1 and "
        "δ = θ = 1/2, and is run in exact arithmetic. Grey ground lies outside the box.",
    )
    yield tag(
        "p",
        "Theorem 6 has no figure. Its printed proof has the same gap as that of Theorem 7, but no "
        "witness of runnable size is known, so it is corrected without being refuted.",
    )
    yield from _sections(study.errata, figures)


def _work(study: Study, figures: Mapping[str, bytes]) -> Iterator[Markup]:
    yield from (tag("p", text) for text in method(study.plan.sweeps))
    yield tag("p", "All the fitted slopes: ", _data_link(study.slopes.name))
    yield from _sections(study.scaling, figures)


def _sections(sections: Sequence[Section], figures: Mapping[str, bytes]) -> Iterator[Markup]:
    for section in sections:
        yield tag("h3", section.title)
        yield from (tag("p", text) for text in section.text)
        yield tag("div", *(_figure(one, figures) for one in section.exhibits), class_="figures")


def _figure(exhibit: Exhibit, figures: Mapping[str, bytes]) -> Markup:
    name = exhibit.table.name
    svg_link = tag("a", "SVG", href=f"{FIGURES}/{name}.svg", aria_label=f"{name} as SVG")
    links = tag("span", svg_link, " · ", _data_link(name), class_="files")
    caption = tag("figcaption", exhibit.caption, " ", links)
    return tag("figure", inline_svg(figures[name], name, exhibit.alt), caption, id=name)


def _data_link(name: str) -> Markup:
    return tag("a", "CSV", href=f"{DATA}/{name}.csv", aria_label=f"{name} as CSV")
