"""Stability, worked as on a board: Jacobian, characteristic polynomial, Routh-Hurwitz, verdict."""

from collections.abc import Iterator, Mapping, Sequence

from epitutor.analyse.factors import Factor
from epitutor.analyse.hurwitz import required
from epitutor.analyse.jacobian import Formulas
from epitutor.analyse.proof import Proof
from epitutor.analyse.stability import PointStability, Stability
from epitutor.explain.analyse.routh import (
    condition_name,
    condition_table,
    lettered,
    routh_blocks,
    tex_polynomial,
)
from epitutor.explain.analyse.verdicts import (
    eigenvalue_list,
    name_list,
    symbols_of,
    tex_eigenvalues,
    verdict_note,
)
from epitutor.explain.blocks import Block, Heading, Maths, Note, Page, Prose, Step
from epitutor.explain.model.model import title_of
from epitutor.explain.notation import literal, tex, tex_matrix, tex_name, tex_number
from epitutor.explain.page import draws
from epitutor.language import N_, _
from epitutor.model.algebra import add, multiply
from epitutor.model.formula import ONE, ZERO, Formula, Name, Sum, names, number, rebuild, walk
from epitutor.model.model import Model

_LONGEST_IN_PLACE = 12
_LONGEST_SHOWN = 160
_LONGEST_MATRIX = 220
_WIDEST_MATRIX = 8
_CLAIMS = {
    ("stable", "unstable"): N_("{point} is stable when {r0} is below 1, and unstable above 1."),
    ("stable", "stable"): N_("{point} is stable wherever it is feasible."),
    ("unstable", "unstable"): N_("{point} is unstable wherever it is feasible."),
    ("unstable", "stable"): N_("{point} is stable when {r0} is above 1, and unstable below 1."),
    ("stable", None): N_("{point} is stable when {r0} is below 1."),
    ("unstable", None): N_("{point} is unstable when {r0} is below 1."),
    (None, "stable"): N_("{point} is stable when {r0} is above 1."),
    (None, "unstable"): N_("{point} is unstable when {r0} is above 1."),
}


@draws(Stability)
def stability_page(result: Stability) -> Page:
    return Page(_("Stability: {model}", model=title_of(result.model)), tuple(_blocks(result)))


def _blocks(result: Stability) -> Iterator[Block]:
    yield from (Note(literal(warning), "warning") for warning in result.warnings)
    model = result.model
    if not model.autonomous:
        yield Prose(_("The rates depend on $t$, so there is no equilibrium to linearise at."))
        return
    yield Step(
        _(
            "Near an equilibrium, a small displacement $x$ obeys $x' = Jx$. Each row of the "
            "Jacobian $J$ holds one equation's partial derivatives, by {names} in turn.",
            names=name_list(model.compartments),
        ),
        (matrix_block("J", _with_definitions(result.jacobian, model)),),
    )
    yield from _set_aside(result)
    if result.r0_formula and result.r0_name in names(*_formulas(result)):
        yield Step(
            _(
                "Where it makes a formula shorter, or its sign plain, write it with {r0}.",
                r0=f"${_r0(result)}$",
            ),
            (Maths((f"{_r0(result)} = {tex(result.r0_formula)}",)),),
        )
    if not result.points:
        yield Prose(_("No equilibrium was found, so there is no verdict to give."))
    symbols = symbols_of([point.equilibrium for point in result.points])
    for point, symbol in zip(result.points, symbols, strict=True):
        yield from _point_blocks(result, point, symbol)


def _formulas(result: Stability) -> Iterator[Formula]:
    for point in result.points:
        yield from (entry for row in point.matrix or () for entry in row)
        yield from (each for factor in point.factors for each in factor.coefficients or ())


def _set_aside(result: Stability) -> Iterator[Step]:
    if result.reduction and result.reduction.tallies:
        yield Step(
            _(
                "Set aside {names}, which the other equations never use. Such a compartment only "
                "counts: it adds an eigenvalue 0, which says nothing about stability.",
                names=name_list(result.reduction.tallies),
            )
        )
    for total in result.reduction.totals if result.reduction else ():
        weights = ((float(f"{total[n]:.6g}"), n) for n in result.model.rates if n in total)
        written = add(*(multiply(number(weight), Name(name)) for weight, name in weights))
        yield Step(
            _(
                "The total {total} never changes, which gives an eigenvalue 0. Use the total to "
                "eliminate {name}, and ask about stability among states with the same total.",
                total=f"${tex(written)}$",
                name=name_list([list(total)[-1]]),
            )
        )


def _point_blocks(result: Stability, point: PointStability, symbol: str) -> Iterator[Block]:
    equilibrium, linear = point.equilibrium, point.linear
    if equilibrium.kind == "disease-free":
        yield Heading(_("At the disease-free equilibrium {point}", point=f"${symbol}$"), 2)
    else:
        yield Heading(_("At the endemic equilibrium {point}", point=f"${symbol}$"), 2)
    if equilibrium.value:
        yield Prose(
            ", ".join(f"${tex_name(n)} = {tex_number(x)}$" for n, x in equilibrium.value.items())
        )
    if equilibrium.feasible is False:
        yield Prose(
            _("It has a negative compartment at these values, so no population can be there.")
        )
        if point.eigenvalues:
            yield Prose(
                _("Its eigenvalues are {values}.", values=eigenvalue_list(point.eigenvalues))
            )
    elif point.factors:
        yield _matrix_step(result, point, symbol)
        yield _polynomial_step(point.factors)
        yield from (
            _hurwitz_step(f) for f in point.factors if f.degree > 1 and (f.routh or f.coefficients)
        )
        if linear:
            lines = _numbered_eigenvalues(linear.deciding)
            yield Step(_("The roots are the eigenvalues."), (Maths(lines),))
    if linear and equilibrium.feasible:
        yield verdict_note(linear, symbol)
    if point.proof:
        yield _proof_note(result, point.proof, symbol)
    elif not linear:
        yield Prose(_("For a verdict, give every parameter a value."))


def _matrix_step(result: Stability, point: PointStability, symbol: str) -> Step:
    blocks: list[Block] = []
    entries = [entry for row in point.matrix or () for entry in row]
    readable = _LONGEST_MATRIX * (2 if point.equilibrium.kind == "disease-free" else 1)
    if point.matrix and sum(_length(entry) for entry in entries if entry != ZERO) <= readable:
        blocks.append(matrix_block(f"J({symbol})", _with_definitions(point.matrix, result.model)))
        if set(names(*entries)) & set(result.model.rates):
            blocks.append(
                Prose(_("Each compartment stands for its value here, where the rates are 0."))
            )
    if point.linear and len(point.linear.kept) <= _WIDEST_MATRIX:
        cells = [[tex_number(entry, 4) for entry in row] for row in point.linear.reduced]
        blocks.append(Maths((f"J({symbol}) = {tex_matrix(cells)}",)))
    if not blocks:
        blocks.append(Prose(_("The matrix is too large to set out here.")))
    kept = result.reduction.kept if result.reduction else ()
    reason = _("Put the point into the Jacobian of {names}.", names=name_list(kept))
    return Step(reason, tuple(blocks))


def _polynomial_step(factors: Sequence[Factor]) -> Step:
    lines = []
    for i, factor in enumerate(factors, 1):
        name = rf"p_{{{i}}}(\lambda)" if len(factors) > 1 else r"p(\lambda)"
        forms = []
        if factor.coefficients and sum(map(_length, factor.coefficients)) <= 3 * _LONGEST_IN_PLACE:
            forms.append(tex_polynomial(factor.coefficients))
        if factor.values and (not forms or factor.degree == 1 or not factor.coefficients):
            forms.append(tex_polynomial(factor.values))
        if not forms:
            forms.append(lettered(factor.degree or len(factor.compartments)))
        lines.append(f"{name} &= " + " = ".join(dict.fromkeys(forms)))
    if len(factors) == 1:
        return Step(_("Expand $p(\\lambda) = \\det(\\lambda I - J)$."), (Maths(tuple(lines)),))
    reason = _(
        "The characteristic polynomial $\\det(\\lambda I - J)$ is the product of these factors. "
        "Each of the first degree gives an eigenvalue at sight."
    )
    return Step(reason, (Maths(tuple(lines)),))


def _hurwitz_step(factor: Factor) -> Step:
    blocks: list[Block] = []
    shown = [
        f"a_{{{k}}} &= {tex(each)}"
        for k, each in enumerate(factor.coefficients or ())
        if k and _length(each) <= _LONGEST_SHOWN
    ]
    if shown:
        blocks.append(Maths(tuple(shown)))
    if len(shown) < factor.degree and factor.routh:
        blocks.append(Prose(_("A coefficient with no short formula is given as a number only.")))
    if factor.routh and factor.routh.minors:
        blocks.append(condition_table(factor.routh))
    elif not factor.routh:
        wanted = [condition_name(*each, factor.degree) for each in required(factor.degree)]
        blocks.append(Maths(tuple(f"{each} &> 0" for each in wanted)))
    if factor.routh and (factor.degree > 2 or factor.routh.on_axis):
        blocks += routh_blocks(factor.routh)
    reason = _(
        "Write the factor from {names} as {polynomial}. By Routh and Hurwitz, its roots all have "
        "negative real parts exactly when these conditions hold.",
        names=name_list(factor.compartments),
        polynomial=f"${lettered(factor.degree)}$",
    )
    return Step(reason, tuple(blocks))


def _numbered_eigenvalues(values: Sequence[complex]) -> tuple[str, ...]:
    labels = [f"{i},{i + 1}" if v.imag else f"{i}" for i, v in enumerate(values, 1) if v.imag >= 0]
    pairs = zip(labels, tex_eigenvalues(values), strict=True)
    return tuple(rf"\lambda_{{{label}}} &= {value}" for label, value in pairs)


def _proof_note(result: Stability, proof: Proof, symbol: str) -> Note:
    sentences = [_(_CLAIMS[proof.below, proof.above], point=f"${symbol}$", r0=f"${_r0(result)}$")]
    if proof.basis == "theorem":
        sentences.append(
            _("This is van den Driessche and Watmough's theorem, whose conditions hold here.")
        )
    else:
        sentences.append(
            _(
                "This holds for all positive values of the parameters, as the signs of the "
                "formulas in the Routh-Hurwitz conditions show."
            )
        )
    if proof.shares:
        sentences.append(_("Taken to be below 1: {names}.", names=name_list(proof.shares)))
    return Note(" ".join(sentences))


def matrix_block(name: str, matrix: Formulas) -> Maths:
    """A long entry gets a letter, and a line of its own below the matrix."""
    longest = _LONGEST_IN_PLACE if len(matrix) <= 4 else _LONGEST_IN_PLACE // 2
    joint = "," if len(matrix) > 9 else ""
    apart: dict[str, Formula] = {}

    def cell(i: int, j: int) -> str:
        entry = matrix[i][j]
        if entry == ZERO or (_length(entry) <= longest and len(matrix) <= _WIDEST_MATRIX):
            return tex(entry)
        apart[letter := f"J_{{{i + 1}{joint}{j + 1}}}"] = entry
        return letter

    cells = [[cell(i, j) for j in range(len(matrix))] for i in range(len(matrix))]
    lines = [f"{name} &= {tex_matrix(cells)}"] if len(matrix) <= 12 else []
    return Maths((*lines, *(f"{letter} &= {tex(entry)}" for letter, entry in apart.items())))


def _with_definitions(matrix: Formulas, model: Model) -> Formulas:
    """Write N again where differentiating needed S + I + R."""
    named: Mapping[Formula, Formula] = {
        formula: Name(name)
        for name, formula in model.expanded_definitions.items()
        if isinstance(formula, Sum) and ONE not in formula.terms
    }

    def shortened(formula: Formula) -> Formula:
        return named.get(formula) or rebuild(formula, shortened)

    return tuple(tuple(map(shortened, row)) for row in matrix)


def _length(formula: Formula) -> int:
    return sum(1 for _node in walk(formula))


def _r0(result: Stability) -> str:
    return tex_name(result.r0_name)
