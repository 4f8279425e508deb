"""R0 by the next-generation matrix, as it is worked on a board."""

from collections.abc import Iterator

from epitutor.analyse.r0 import R0, Conditions
from epitutor.analyse.r0_formula import Board, Rows
from epitutor.analyse.routes import Route
from epitutor.explain.analyse.chalk import Chalk, in_words, lines_of, notes
from epitutor.explain.blocks import Block, Maths, Note, Page, Prose, Step, Table
from epitutor.explain.model.model import title_of
from epitutor.explain.notation import tex_matrix, tex_name, tex_number
from epitutor.explain.page import draws
from epitutor.language import N_, _
from epitutor.model.formula import ZERO, names

_BASES = {
    "equilibrium": N_("Empty the infected compartments, and find where the others come to rest."),
    "population": N_(
        "Without infection the model can rest at any size of population. $R_0$ is taken where "
        "the whole starting population is susceptible, and has then come to rest."
    ),
    "start": N_(
        "Without infection the model does not come to rest with anyone susceptible. So $R_0$ is "
        "taken at the start, with the whole population susceptible."
    ),
    "given": N_("Take the disease-free point from the model's `disease-free:` line."),
}
_SHAPES = {
    "entry": N_(
        "$R_0$ is the largest eigenvalue of $FV^{-1}$. Only one is not 0, and it stands on the "
        "diagonal."
    ),
    "trace": N_(
        "$R_0$ is the largest eigenvalue of $FV^{-1}$. Its rows are multiples of one another, so "
        "only one eigenvalue is not 0, and that is the sum of the diagonal."
    ),
    "cycle": N_(
        "$R_0$ is the largest eigenvalue of $FV^{-1}$. Infection comes back to the same kind of "
        "host only by way of another, so this is a root of the product round the cycle."
    ),
    "quadratic": N_(
        "$R_0$ is the largest eigenvalue of $FV^{-1}$, which the quadratic formula gives."
    ),
    "polynomial": N_(
        "$R_0$ is the largest eigenvalue of $FV^{-1}$. It has no short formula, so it is found in "
        "numbers."
    ),
    "strains": N_(
        "$R_0$ is the largest eigenvalue of $FV^{-1}$. The matrix falls into blocks that can each "
        "keep an infection going, so $R_0$ is the largest of their own numbers."
    ),
}
_LARGEST_MATRIX = 12


@draws(R0)
def r0_page(result: R0) -> Page:
    title = _("R0 of {model}", model=title_of(result.model))
    return Page(title, (*notes(result.warnings), *r0_blocks(result)))


def r0_blocks(result: R0) -> Iterator[Block]:
    if result.basis is None:
        return
    chalk = Chalk(result.model, result.board.exits if result.board else {})
    yield from _split(result, chalk)
    yield _point(result, chalk)
    if len(result.infection.infected) <= _LARGEST_MATRIX:
        yield from _matrices(result, result.board, chalk) if result.board else _numbers(result)
    if result.value is None and result.formula is None:
        return
    yield Step(
        _(_SHAPES[result.board.shape if result.board else "polynomial"]),
        tuple(_answer(result, chalk)),
    )
    if result.board and result.routes:
        yield _routes(result, result.board, chalk)
    if result.conditions:
        yield _conditions(result.conditions)


def _split(result: R0, chalk: Chalk) -> Iterator[Step]:
    infection, listed = result.infection, in_words(result.infection.infected)
    if infection.infected_given:
        yield Step(_("The model names its infected compartments: {names}.", names=listed))
    else:
        yield Step(
            _(
                "The infected compartments are taken to be {names}: those on the way from one "
                "infection to the next. To override this, add a line such as `{line}`.",
                names=listed,
                line=f"infected: {', '.join(infection.infected)}",
            )
        )
    gains = result.board.new if result.board else infection.new.values()
    new = [
        rf"\mathcal{{F}}_{{{tex_name(x)}}} &= {chalk(f)}"
        for x, f in zip(infection.infected, gains, strict=True)
    ]
    rest = [
        rf"\mathcal{{V}}_{{{tex_name(x)}}} &= {chalk(f)}" for x, f in infection.transitions.items()
    ]
    if infection.new_given:
        how = _("The model's `new infections:` line says which terms are new.")
    else:
        how = _(
            "Only what makes a new case counts as new: moving on, relapsing and shedding do not. "
            "To override this, add a line such as `{line}`.",
            line=f"new infections: {infection.entries[0]} = ...",
        )
    yield Step(
        _(
            r"Write each of their rates as $\mathcal{F} - \mathcal{V}$: new infections, less all "
            "other movement out and in."
        ),
        (Maths((*new, *rest)), Prose(how)),
    )


def _point(result: R0, chalk: Chalk) -> Step:
    board, values = result.board, result.point_value or {}
    lines = []
    for name in result.model.compartments:
        sides = []
        if board and board.is_general(board.point[name]):
            sides.append(chalk(board.point[name]))
        if name in values and tex_number(values[name]) not in sides:
            sides.append(tex_number(values[name]))
        if name not in result.infection.infected:
            lines.append(f"{tex_name(name)} &= {' = '.join(sides)}")
    lines.append(" = ".join(map(tex_name, result.infection.infected)) + " &= 0")
    blocks: list[Block] = [Maths(tuple(lines))]
    if board and (meanings := chalk.definitions(board.sizes)):
        blocks += [Prose(_("Here and below, for short:")), *lines_of(meanings)]
    return Step(_(_BASES[result.basis or "equilibrium"]), tuple(blocks))


def _matrices(result: R0, board: Board, chalk: Chalk) -> Iterator[Step]:
    working = board.working
    ways = dict.fromkeys(map(chalk.matrix, (board.F_anywhere, working.F)))
    yield Step(
        _(
            r"Differentiate $\mathcal{{F}}$ and $\mathcal{{V}}$ by {names}, and put in that point.",
            names=in_words(result.infection.infected),
        ),
        (Maths(("F &= " + " = ".join(ways), f"V &= {chalk.matrix(working.V)}")),),
    )
    yield Step(
        _(
            "Invert $V$. The entry in row $i$ and column $j$ is the time that a case who begins "
            "in compartment $j$ spends in compartment $i$."
        ),
        _matrix_or_entries("V^{-1}", working.V_inverse, chalk),
    )
    yield Step(
        _(
            "Multiply. The entry in row $i$ and column $j$ of this next-generation matrix is the "
            "number of new cases in $i$ from one case who begins in $j$."
        ),
        _matrix_or_entries("FV^{-1}", working.K, chalk),
    )


def _matrix_or_entries(label: str, rows: Rows, chalk: Chalk) -> tuple[Block, ...]:
    """A matrix too wide for any page is given entry by entry."""
    if sum(max(len(names(row[j])) for row in rows) + 1 for j in range(len(rows))) <= 24:
        return (Maths((f"{label} = {chalk.matrix(rows)}",)),)
    entries = [
        rf"\left({label}\right)_{{{i},{j}}} &= {chalk(entry)}"
        for i, row in enumerate(rows, 1)
        for j, entry in enumerate(row, 1)
        if entry != ZERO
    ]
    return (*lines_of(entries), Prose(_("The other entries are 0.")))


def _numbers(result: R0) -> Iterator[Step]:
    if result.F_value and result.V_value:
        F, V = (
            tex_matrix([map(tex_number, row) for row in m])
            for m in (result.F_value, result.V_value)
        )
        yield Step(
            _(
                r"Differentiate $\mathcal{{F}}$ and $\mathcal{{V}}$ by {names}, and put in that "
                "point.",
                names=in_words(result.infection.infected),
            ),
            (Maths((f"F &= {F}", f"V &= {V}")),),
        )


def _answer(result: R0, chalk: Chalk) -> Iterator[Block]:
    sides = [chalk(result.board.formula)] if result.board and result.board.formula else []
    if result.value is not None and tex_number(result.value) not in sides:
        sides.append(tex_number(result.value))
    yield Maths(("R_0 = " + " = ".join(sides),))
    if result.root == 2 and result.value is not None:
        yield Note(
            _(
                "Some authors give its square, ${square}$, which counts from host round to host. "
                "The two cross 1 together.",
                square=tex_number(result.value**2),
            )
        )
    elif result.root == 2:
        yield Note(
            _(
                "Some authors give its square, which counts from host round to host. The two cross "
                "1 together."
            )
        )


def _routes(result: R0, board: Board, chalk: Chalk) -> Step:
    blocks: list[Block] = []
    for route, written in zip(result.routes, board.routes, strict=True):
        sides = [chalk(written.formula)] if written.formula else []
        sides += [] if route.value is None else [tex_number(route.value)]
        blocks += [
            Prose(_meaning(route, result.value)),
            *lines_of([" = ".join(dict.fromkeys(sides))] if sides else []),
        ]
    return Step(_("Each part has a meaning of its own."), tuple(blocks))


def _meaning(route: Route, r0: float | None) -> str:
    listed = in_words(route.compartments)
    if route.kind == "strain":
        return _("The number of the strain that enters {names}:", names=listed)
    if route.kind == "leg":
        source, target = (in_words([name]) for name in route.compartments)
        return _(
            "New cases in {target} from one who begins in {source}:", source=source, target=target
        )
    if route.kind == "entry":
        return _("Infections by way of the cases who begin in {name}:", name=listed)
    if r0 and route.value is not None:
        return _(
            "Infections passed on from {name}, {share} of all:",
            name=listed,
            share=f"{route.value / r0:.0%}",
        )
    return _("Infections passed on from {name}:", name=listed)


def _conditions(conditions: Conditions) -> Step:
    checks = (
        (_("Nothing enters the infected compartments while they are empty"), True),
        (_("No entry of $F$ or of $V^{-1}$ is negative"), True),
        (_("No entry of $V$ off its diagonal is positive"), conditions.transfers),
        (_("The disease-free point is an equilibrium"), conditions.at_rest),
        (_("Without infection, nothing grows away from it"), conditions.settled),
    )
    rows = tuple((text, _("yes") if holds else _("no")) for text, holds in checks)
    blocks: list[Block] = [Table((_("condition"), _("holds")), rows)]
    if all(holds for _text, holds in checks):
        blocks.append(Prose(_("So a few cases die out if $R_0 < 1$, and spread if $R_0 > 1$.")))
    return Step(
        _("Check van den Driessche and Watmough's conditions, at these values."), tuple(blocks)
    )
