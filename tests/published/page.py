"""Sets out the figures as docs/published-figures.md."""

from tests.workspaces import ROOT

PAGE = ROOT / "docs" / "published-figures.md"
SHARED = ROOT.parent / "shared"

INTRODUCTION = """# Published figures

Each figure that a paper or publisher prints, beside ours. Tests hold {held} of the {total} to \
the tolerance shown. The other {others} are in columns that do not reproduce as a whole. They are \
marked "not reproduced", with the reason where it is known.

Money's worth, rates of return, durations and death rates come out of the views, after a refresh \
on the printed quotes. The papers print only some of their inputs: the US tables give every fifth \
age, and the yield curves are the publishers' and not the authors'. The other figures come from \
the models in [insurance value](insurance-value.md).

`python -m tests.published` writes this page. It needs the publishers' files in \
`../shared/publishers`, which are not distributed with moneysworth.
"""


def plain_number(number):
    return f"{number:f}".rstrip("0").rstrip(".")


def section(source, figures):
    remarks = list(dict.fromkeys(figure.remark for figure in figures if figure.remark))
    is_numbered = len({figure.remark for figure in figures}) > 1
    lines = [f"## {source}", "", "| Case | Printed | Ours | Within |", "|---|--:|--:|--:|"]
    for figure in figures:
        within = "not reproduced" if figure.tolerance is None else plain_number(figure.tolerance)
        mark = (
            f" (note {remarks.index(figure.remark) + 1})" if is_numbered and figure.remark else ""
        )
        printed, ours = (f"{each:z.{figure.digits}f}" for each in (figure.printed, figure.ours))
        lines.append(f"| {figure.case}{mark} | {printed} | {ours} | {within} |")
    for number, remark in enumerate(remarks, 1):
        sentence = remark[0].upper() + remark[1:].rstrip(".") + "."
        lines += ["", f"Note {number}. {sentence}" if is_numbered else sentence]
    return "\n".join(lines) + "\n"


def page_text(figures):
    by_source = {}
    for figure in figures:
        by_source.setdefault(figure.source, []).append(figure)
    others = sum(figure.tolerance is None for figure in figures)
    opening = INTRODUCTION.format(held=len(figures) - others, total=len(figures), others=others)
    return "\n".join([opening, *(section(*each) for each in by_source.items())])
