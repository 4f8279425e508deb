"""The page of an ensemble: each compartment's median, and the band that holds most runs."""

from epitutor.explain.blocks import Block, Chart, Note, Page, Series
from epitutor.explain.model.model import title_of
from epitutor.explain.notation import literal
from epitutor.explain.page import draws
from epitutor.explain.solve.charts import label_of, time_axis
from epitutor.language import _
from epitutor.solve.ensemble import Ensemble


@draws(Ensemble)
def ensemble_page(runs: Ensemble) -> Page:
    blocks: list[Block] = [Note(literal(warning), "warning") for warning in runs.warnings]
    if len(runs.failed) < len(runs):
        series = []
        for colour, name in enumerate(runs.y):
            low, middle, high = runs.quantiles(name, (0.05, 0.5, 0.95))
            series.append(Series("", runs.t, high, colour=colour, lower=low))
            series.append(Series(label_of(runs.model, name), runs.t, middle, colour=colour))
        caption = _("The median of {count} runs, and the middle 90% of them.", count=len(runs))
        blocks.append(Chart(tuple(series), time_axis(runs.model), caption=caption))
    return Page(title_of(runs.model), tuple(blocks))
