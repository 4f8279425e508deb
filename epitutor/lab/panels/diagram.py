"""The model as it was read: its boxes and arrows, and its equations."""

from epitutor.explain.blocks import Note, Page, Prose
from epitutor.explain.model.model import comment, diagram, equations
from epitutor.explain.notation import literal
from epitutor.lab.panel import Panel
from epitutor.lab.state import LabState
from epitutor.language import _


def _draw(state: LabState) -> Page:
    model = state.model
    notes = [Note(literal(warning), "warning") for warning in model.warnings]
    about = [Prose(comment(model.description))] if model.description else []
    if model.citation:
        about.append(Prose(_("Source: {citation}", citation=literal(model.citation))))
    return Page(_("Flows and equations"), (*notes, diagram(model), equations(model), *about))


PANEL = Panel(_draw)
