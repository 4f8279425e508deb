"""`epitutor practise MODEL`."""

from argparse import ArgumentParser, Namespace

from epitutor.cli.command import add_model, model_of
from epitutor.language import _


def configure(parser: ArgumentParser) -> None:
    parser.description = _(
        "Derive a model's equilibria, R0 and stability yourself, with checked answers and hints."
    )
    parser.epilog = "epitutor practise seir\nepitutor practise mine.epi"
    add_model(parser)


def run(arguments: Namespace) -> None:
    model = model_of(arguments)

    from epitutor.tui.launch import launch
    from epitutor.tui.screens.practise import practice_on

    launch(arguments, lambda _app: practice_on(lambda: model))
