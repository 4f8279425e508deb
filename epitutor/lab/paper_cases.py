"""Open a case of one of the papers in the lab."""

from dataclasses import replace

from epitutor.lab import choosing
from epitutor.lab.state import LabState
from epitutor.papers.catalogue import Case


def state_of(case: Case) -> LabState:
    return replace(choosing.state_of(case.load()), panel=case.panel, settings=dict(case.settings))
