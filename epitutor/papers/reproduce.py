"""Rerun the papers, and set each printed figure beside its recomputed value."""

from dataclasses import dataclass

from epitutor.explain.blocks import Page
from epitutor.explain.page import draws
from epitutor.language import _
from epitutor.papers.catalogue import Paper, find_paper, papers, records, said
from epitutor.papers.figures import Exhibit, exhibit
from epitutor.papers.rows import Comparison, Row, comparison
from epitutor.papers.work import Work
from epitutor.result import Result
from epitutor.watch import checkpoint, quietly


@dataclass(frozen=True)
class PaperResult:
    """`remarks` concern what has no number to compare, such as a slip in a printed formula."""

    paper: Paper
    tables: tuple[Comparison, ...]
    exhibits: tuple[Exhibit, ...]
    remarks: tuple[str, ...]

    @property
    def rows(self) -> tuple[Row, ...]:
        return tuple(row for table in self.tables for row in table.rows)


@dataclass(frozen=True, repr=False)
class Reproduction(Result):
    papers: tuple[PaperResult, ...]
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Reproduction of {', '.join(each.paper.id for each in self.papers)}>"

    @property
    def rows(self) -> tuple[Row, ...]:
        return tuple(row for paper in self.papers for row in paper.rows)


def reproduce(paper: str | None = None, *, exhibits: bool = True) -> Reproduction:
    """Recompute one paper, or all. Without `exhibits`, only the printed figures are recomputed.

    >>> first = reproduce("seir-tuban").rows[0]
    >>> first.printed, round(first.recomputed, 4), first.agrees
    (1.647, 2.8501, False)
    """
    chosen = papers() if paper is None else (find_paper(str(paper)),)
    done = [_rerun(each, exhibits, place, len(chosen)) for place, each in enumerate(chosen)]
    warnings = dict.fromkeys(warning for _result, doubts in done for warning in doubts)
    return Reproduction(tuple(result for result, _doubts in done), tuple(warnings))


def _rerun(paper: Paper, exhibits: bool, place: int, count: int) -> tuple[PaperResult, list[str]]:
    record = records()[paper.id]
    works = {c.id: Work(c.load(), record["cases"][c.id].get("fit", {})) for c in paper.cases}
    recipes = record["figures"] if exhibits else []
    tables: list[Comparison] = []
    drawn: list[Exhibit] = []
    parts = [*record["tables"].values(), *recipes]
    for index, part in enumerate(parts):
        checkpoint(_("Recomputing {paper}", paper=paper.id), (place + index / len(parts)) / count)
        with quietly():
            if "show" in part:
                drawn.append(exhibit(paper, part, works))
            else:
                tables.append(comparison(paper, record, part, works))
    remarks = tuple(map(said, record.get("remarks", ())))
    doubts = [
        f"{paper.id}, {name}: {doubt}" for name, work in works.items() for doubt in work.doubts
    ]
    return PaperResult(paper, tuple(tables), tuple(drawn), remarks), doubts


@draws(Reproduction)
def _page(result: Reproduction) -> Page:
    from epitutor.papers.page import reproduction_page

    return reproduction_page(result)
