"""`epitutor daily-r0 MODEL DATA`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from epitutor.cli.command import Outcome, add_model, model_of
from epitutor.cli.fit_options import add_data, add_fit_options, problem_of
from epitutor.language import _


def configure(parser: ArgumentParser) -> None:
    parser.description = _(
        "Fit the first rows of the data, then one more, and so on, and follow R0. Then rank four "
        "kinds of curve through it."
    )
    parser.epilog = (
        "epitutor daily-r0 sir-vaccine pekanbaru --estimate alpha,beta --from-first-row \\\n"
        "  --observe 'I*N=total(positive-recovered-died)' --observe 'R*N=total(recovered+died)'"
    )
    add_model(parser)
    add_data(parser)
    parser.add_argument(
        "--first", type=int, metavar="ROWS", help=_("the rows in the first window (default 11)")
    )
    add_fit_options(parser)


def run(arguments: Namespace) -> Outcome:
    from epitutor.explain.page import page_of
    from epitutor.fitting.daily import growing_window

    problem, strategy = problem_of(arguments, model_of(arguments), arguments.data)
    daily = growing_window(problem, strategy, arguments.first)

    def record() -> dict[str, object]:
        return {
            "days": daily.days,
            "r0": daily.r0,
            "windows": [vars(window) for window in daily.windows],
            "curves": [asdict(c) | {"coefficients": c.coefficients} for c in daily.curves],
        }

    return Outcome(lambda: page_of(daily), record, daily.warnings)
