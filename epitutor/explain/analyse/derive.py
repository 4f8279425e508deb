"""The whole analysis on one page: the answers first, and then the working."""

from collections.abc import Iterator

from epitutor.analyse.derive import Derivation
from epitutor.explain.analyse.chalk import notes
from epitutor.explain.analyse.equilibria import equilibria_blocks
from epitutor.explain.analyse.r0 import r0_blocks
from epitutor.explain.analyse.thresholds import thresholds_blocks
from epitutor.explain.analyse.verdicts import verdict_word
from epitutor.explain.blocks import Block, Facts, Heading, Note, Page
from epitutor.explain.model.model import title_of
from epitutor.explain.notation import figure
from epitutor.explain.page import draws, page_of
from epitutor.language import _


@draws(Derivation)
def derivation_page(result: Derivation) -> Page:
    warnings = notes(result.warnings)
    root = result.r0.root if result.r0 else 1
    parts = {
        _("The basic reproduction number"): result.r0 and r0_blocks(result.r0),
        _("Thresholds"): result.thresholds and thresholds_blocks(result.thresholds, root),
        _("Equilibria"): result.equilibria and equilibria_blocks(result.equilibria),
        _("Stability"): result.stability and page_of(result.stability).blocks,
        _("Sensitivity"): result.sensitivity and page_of(result.sensitivity).blocks,
    }
    facts = tuple(_facts(result))
    blocks: list[Block] = [*([Facts(facts)] if facts else []), *warnings]
    for heading, part in parts.items():
        if own := [
            block for block in part or () if not (isinstance(block, Note) and block in warnings)
        ]:
            blocks += [Heading(heading), *own]
    return Page(title_of(result.model), tuple(blocks))


def _facts(result: Derivation) -> Iterator[tuple[str, str]]:
    if result.r0 and result.r0.value is not None:
        yield "$R_0$", figure(result.r0.value)
    if result.thresholds and result.thresholds.herd_immunity:
        yield _("herd immunity"), f"{result.thresholds.herd_immunity:.1%}"
    for point in result.stability.points if result.stability else ():
        if point.equilibrium.feasible and point.linear:
            endemic = point.equilibrium.kind == "endemic"
            yield (
                _("endemic point") if endemic else _("disease-free point"),
                verdict_word(point.linear.verdict),
            )
