"""The equilibria, as they are worked on a board."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from epitutor.analyse.equilibria import Equilibria
from epitutor.analyse.infected import infection_of
from epitutor.analyse.point import Equilibrium
from epitutor.analyse.steps import (
    Case,
    Eliminate,
    Impossible,
    Move,
    Polynomial,
    Solution,
    Solve,
    Split,
    every_move,
)
from epitutor.explain.analyse.chalk import Chalk, in_words, lines_of, notes
from epitutor.explain.analyse.verdicts import kind_of, symbols_of
from epitutor.explain.blocks import Block, Heading, Maths, Page, Prose, Step, Table
from epitutor.explain.model.model import title_of
from epitutor.explain.notation import figure, tex, tex_name, tex_number
from epitutor.explain.page import draws
from epitutor.language import _
from epitutor.model.formula import ZERO, Name, names

_MOST_MOVES = 150


@draws(Equilibria)
def equilibria_page(result: Equilibria) -> Page:
    title = _("Equilibria of {model}", model=title_of(result.model))
    return Page(title, (*notes(result.warnings), *equilibria_blocks(result)))


def equilibria_blocks(result: Equilibria) -> Iterator[Block]:
    if result.obstacle == "time":
        return
    chalk = Chalk(result.model, result.exits)
    yield from _setting_out(result, chalk)
    moves = list(every_move(result.steps))
    if len(moves) > _MOST_MOVES:
        yield Step(_("The equations split into too many cases to write out here."))
    elif moves:
        polynomials = [id(move) for move in moves if isinstance(move, Polynomial)]
        roots = dict(zip(polynomials, result.roots, strict=False))
        yield from _Lecture(result, chalk, roots).moves(result.steps, "")
    else:
        yield Step(
            _(
                "Algebra does not solve these equations, so search by Newton's method from many "
                "starts."
            )
        )
    if result.obstacle:
        yield from _boundary(result)
    yield from _findings(result)


def _setting_out(result: Equilibria, chalk: Chalk) -> Iterator[Step]:
    model = result.model
    lines = [
        f"0 &= {tex(rate)}" for name, rate in model.rates.items() if name not in result.tallies
    ]
    lines += [f"{tex_name(name)} &= {tex(formula)}" for name, formula in model.definitions.items()]
    blocks: list[Block] = [*lines_of(lines)]
    if result.tallies:
        blocks.append(
            Prose(
                _(
                    "No other rate depends on {names}, which only counts and is set aside.",
                    names=in_words(result.tallies),
                )
            )
        )
    yield Step(_("At an equilibrium nothing changes, so set each rate to 0."), tuple(blocks))
    meanings = [
        *chalk.definitions({}),
        *[f"{tex_name(n)} &= {chalk(f)}" for n, f in result.forces.items()],
    ]
    if result.forces:
        reason = _("Name the force of infection. Once it is known, the equations are linear.")
        yield Step(reason, lines_of(meanings))
    elif meanings:
        yield Step(_("Name the total rate of leaving each compartment."), lines_of(meanings))
    for total in result.totals:
        size = result.sizes.get(str(total.size))
        line = f"{tex(total.sum)} = {chalk(total.size)}" + (
            f" = {tex_number(size)}" if size else ""
        )
        yield Step(
            _(
                "These rates add up to 0, so the total keeps its starting value. That takes the "
                "place of the equation for {name}.",
                name=in_words([total.replaces]),
            ),
            (Maths((line,)),),
        )


@dataclass(frozen=True)
class _Lecture:
    result: Equilibria
    chalk: Chalk
    roots: dict[int, tuple[complex, ...]]

    def moves(self, moves: tuple[Move, ...], case: str) -> Iterator[Block]:
        for move in moves:
            match move:
                case Split(equation, left, cases):
                    reason = _(
                        "The equation for {name} is a product, so one of its factors is 0. "
                        "Dividing by a factor would lose a case.",
                        name=self._label(equation),
                    )
                    yield Step(reason, (Maths((f"{self.chalk(left)} = 0",)),))
                    for k, each in enumerate(cases, 1):
                        yield from self._case(each, f"{case}.{k}".lstrip("."))
                case Case():
                    yield from self._case(move, f"{case}.0".lstrip("."))
                    yield Heading(
                        _("Otherwise ${factor} \\ne 0$", factor=self.chalk(move.factor)), 3
                    )
                case Solve():
                    yield self._solve(move)
                case Eliminate(equations, unknown):
                    first, second = map(self._label, equations)
                    yield Step(
                        _(
                            "Combine the equations for {first} and {second} to cancel the highest "
                            "power of {name}.",
                            first=first,
                            second=second,
                            name=in_words([unknown]),
                        )
                    )
                case Polynomial():
                    yield self._polynomial(move)
                case Solution():
                    yield self._solution(move)
                case Impossible(equation, left) if left:
                    reason = _(
                        "The equation for {name} now needs the following, which is false in this "
                        "case. So it gives no equilibrium.",
                        name=self._label(equation),
                    )
                    yield Step(reason, (Maths((f"{self.chalk(left)} = 0",)),))
                case Impossible():
                    yield Step(
                        _("That divides by 0, or repeats an earlier case. So it gives nothing new.")
                    )

    def _case(self, case: Case, number: str) -> Iterator[Block]:
        if self.chalk.fits(case.factor) and len(str(case.factor)) <= 50:
            yield Heading(
                _("Case {number}: ${factor} = 0$", number=number, factor=self.chalk(case.factor)), 2
            )
        else:
            yield Heading(_("Case {number}", number=number), 2)
        first = case.steps[0]
        said = isinstance(first, Solve) and case.factor == Name(first.unknown)
        yield from self.moves(case.steps[said:], number)

    def _label(self, equation: str) -> str:
        return in_words([equation.rstrip("'")])

    def _solve(self, move: Solve) -> Step:
        unknown, label = in_words([move.unknown]), self._label(move.equation)
        if move.equation in [total.replaces for total in self.result.totals]:
            reason = _("Solve the total for {unknown}.", unknown=unknown)
        elif unknown == label:
            reason = _("Solve the equation for {name}, putting in what is known.", name=label)
        else:
            reason = _("The equation for {name} gives {unknown}.", name=label, unknown=unknown)
        answer = f"{tex_name(move.unknown)} &= {self.chalk(move.formula)}"
        if move.left == Name(move.unknown) or not self.chalk.fits(move.left):
            return Step(reason, (Maths((answer,)),))
        return Step(reason, (Maths((f"0 &= {self.chalk(move.left)}", answer)),))

    def _polynomial(self, move: Polynomial) -> Step:
        x, degree = tex_name(move.unknown), len(move.coefficients) - 1
        a = "a" if not {"a0", "a1", "a2"} & set(self.result.model.parameters) else "C"
        powers = {0: "", 1: f" {x}"}
        terms = [f"{a}_{{{n}}}{powers.get(n, f' {x}^{{{n}}}')}" for n in range(degree, -1, -1)]
        lines = [
            f"{a}_{{{degree - k}}} &= {self.chalk(c)}" for k, c in enumerate(move.coefficients)
        ]
        if move.constant_in_r0:
            lines[-1] = f"{a}_{{0}} &= {self.chalk(move.constant_in_r0)}"
        blocks: list[Block] = [Maths((" + ".join(terms) + " = 0",)), Maths(tuple(lines))]
        if degree == 2:
            radical = rf"\sqrt{{{a}_{{1}}^{{2}} - 4 {a}_{{2}} {a}_{{0}}}}"
            blocks.append(Maths((rf"{x} = \frac{{-{a}_{{1}} \pm {radical}}}{{2 {a}_{{2}}}}",)))
        if roots := self.roots.get(id(move)):
            listed = ", ".join(f"${tex_number(root)}$" for root in roots)
            blocks.append(
                Prose(_("Its roots are {roots}. Only a real one gives a point.", roots=listed))
            )
        reason = _(
            "One equation is left: a polynomial of degree {degree} in {name}.",
            degree=degree,
            name=in_words([move.unknown]),
        )
        return Step(reason, tuple(blocks))

    def _solution(self, move: Solution) -> Step:
        result, restated = self.result, move.in_r0 or {}
        order = (
            list(move.formulas)
            if move.polynomial
            else [x for x in result.model.rates if x in move.formulas]
        )
        healthy = all(move.formulas.get(x) == ZERO for x in infection_of(result.model).infected)
        lines = []
        for name in order:
            ways = [
                move.formulas[name],
                *([restated[name]] if name in restated and not healthy else []),
            ]
            if len(ways) == 2 and len(str(ways[0])) > 60:
                del ways[0]
            lines.append(f"{tex_name(name)} &= " + " = ".join(map(self.chalk, ways)))
        blocks: list[Block] = [*lines_of(lines)]
        used = () if healthy else names(*restated.values())
        numbers = [
            f"{tex_name(name)}{f'^{{{root}}}' * (root > 1)} &= {self.chalk(formula)}"
            for name, root, formula in result.thresholds
            if name in used and self.chalk.fits(formula)
        ]
        if numbers:
            blocks += [Prose(_("The reproduction number shortens these:")), *lines_of(numbers)]
        if move.free:
            reason = _(
                "Nothing fixes {names}, so there is a whole line of equilibria.",
                names=in_words(move.free),
            )
        elif move.polynomial:
            reason = _("Substitute each root back, in this order.")
        elif healthy:
            reason = _("Substitute back. Nobody is infected, so this point is disease-free.")
        else:
            reason = _("Substitute back. Infection stays, so this point is endemic.")
        return Step(reason, tuple(blocks))


def points_table(result: Equilibria) -> Table:
    """One column for each point; or one row each, if there are more points than fit across."""
    labels = [f"${label}$" for label in symbols_of(result.points)]
    heads = [in_words([name]) for name in result.model.compartments] + [_("kind"), _("feasible")]
    columns = [_cells(point, result) for point in result.points]
    if len(labels) > max(4, len(heads)):
        return Table(
            ("", *heads),
            tuple((label, *cells) for label, cells in zip(labels, columns, strict=True)),
        )
    return Table(("", *labels), tuple(zip(heads, *columns, strict=True)))


def _cells(point: Equilibrium, result: Equilibria) -> list[str]:
    value = point.value or {}
    numbers = [figure(value[x]) if x in value else _("never rests") for x in result.model.rates]
    return [*numbers, kind_of(point), _("yes") if point.feasible else _("no")]


def _boundary(result: Equilibria) -> Iterator[Step]:
    infected = infection_of(result.model).infected
    for point in result.points:
        if point.formula and point.present:
            reason = _(
                "With {names} at 0 the equations are simpler, and give a point in closed form.",
                names=in_words([name for name in infected if name not in point.present]),
            )
            lines = [f"{tex_name(name)} &= {tex(each)}" for name, each in point.formula.items()]
            yield Step(reason, lines_of(lines))


def _findings(result: Equilibria) -> Iterator[Block]:
    if not result.points:
        none = (
            _("The model has no equilibrium.")
            if result.complete
            else _("No equilibrium was found.")
        )
        yield Prose(none)
    if not result.points or result.points[0].value is None:
        return
    yield Heading(_("The points"), 2)
    yield points_table(result)
    if any(point.free for point in result.points):
        yield Prose(
            _(
                "A line of equilibria is shown by one of its points. For the disease-free line it "
                "is the one at which $R_0$ is taken."
            )
        )
    if not all(point.feasible for point in result.points):
        yield Prose(
            _(
                "A point with a negative compartment solves the equations, but no population can "
                "be there."
            )
        )
    worst = max(point.residual for point in result.points)
    yield Prose(
        _(
            "Substituted into the equations, each point leaves no rate above ${share}$ of the size "
            "of its terms.",
            share=tex_number(10.0 ** math.ceil(math.log10(max(worst, 1e-15)))),
        )
    )
