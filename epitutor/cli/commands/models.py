"""`epitutor models`."""

from argparse import ArgumentParser, Namespace

from epitutor.cli.command import Outcome
from epitutor.language import _


def configure(parser: ArgumentParser) -> None:
    parser.description = _("List the built-in models and their scenarios.")


def run(arguments: Namespace) -> Outcome:
    from epitutor.explain.model.model import catalogue_page
    from epitutor.model.files import load, models

    found = [load(name) for name in models()]
    rows = [
        {
            "name": model.source,
            "title": model.title,
            "compartments": model.compartments,
            "scenarios": list(model.scenarios),
            "source": model.citation,
        }
        for model in found
    ]
    return Outcome(lambda: catalogue_page(found), lambda: {"models": rows})
