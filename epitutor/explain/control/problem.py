"""Whole pages about a control problem, for the command line and the lab."""

from epitutor.control.conditions import Conditions
from epitutor.control.optimum import Optimum
from epitutor.control.outcome import Outcome
from epitutor.explain.blocks import Heading, Page
from epitutor.explain.control.conditions import condition_blocks
from epitutor.explain.control.optimum import optimum_page, trial_blocks
from epitutor.language import _


def problem_page(conditions: Conditions, optimum: Optimum) -> Page:
    solved = optimum_page(optimum)
    derived = Heading(_("Pontryagin's conditions")), *condition_blocks(conditions)
    return Page(solved.title, (*derived, Heading(_("The solution")), *solved.blocks))


def trial_page(optimum: Optimum, yours: Outcome | None) -> Page:
    return Page(_("Your policy beside the optimum"), tuple(trial_blocks(optimum, yours)))
