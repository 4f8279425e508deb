"""The plain statements that stand in for a result when there is none to be had."""

from collections.abc import Iterable, Mapping

from epitutor.analyse.infected import imports, infection_of
from epitutor.language import _
from epitutor.model.formula import Formula
from epitutor.model.model import Model


def no_r0(obstacle: str, model: Model) -> str:
    infection = infection_of(model)
    match obstacle:
        case "time":
            return depends_on_time()
        case "no-infection" if infection.infected:
            return _(
                "No new infections were found entering {names}, so there is no R0. If there are "
                "some, name them in a line such as: new infections: S -> E",
                names=", ".join(infection.infected),
            )
        case "no-infection":
            return _(
                "No infection was found in this model, so it has no R0. If it has one, name the "
                "compartments in a line such as: infected: E, I"
            )
        case "imported":
            name, inflow = next(iter(imports(model).items()))
            return _(
                "{name} gains {inflow} even when nobody is infected, so there is no disease-free "
                "point and no R0. Set that term to 0; or, if it comes from an infected "
                'compartment, name that in the line "infected:".',
                name=name,
                inflow=inflow,
            )
        case "not-smooth":
            return _(
                "The rates have no finite slope where infection is rare, so R0 is not defined. "
                "Look for a power of an infected compartment below 1, or a division by 0."
            )
        case "no-exit":
            return _(
                "The infected never stop being infected, so one case infects without limit: "
                "V has no inverse, and R0 is not finite."
            )
        case "negative":
            return _(
                "The rate of new infections is negative at these values, so R0 has no meaning. "
                "Check the signs, and that every share lies between 0 and 1."
            )
    return _(
        "The inverse of V has a negative entry: the infected multiply, or go negative, with no new "
        "infection. So R0 has no meaning. Check the signs, or add a line: new infections:"
    )


def depends_on_time() -> str:
    return _(
        "The rates depend on t, so the model has no equilibria and no single R0. "
        "Make the rates constant to derive them."
    )


def numbers_only(obstacle: str) -> str:
    if obstacle == "budget":
        return _("The algebra for R0 ran out of time, so its value is numerical.")
    return _("No formula for R0 was found, so its value is numerical.")


def no_values(missing: Iterable[str]) -> str:
    return _(
        "There are formulas but no numbers, for want of a value of: {names}",
        names=", ".join(missing),
    )


def fixed_values(fixed: Mapping[str, Formula]) -> tuple[str, ...]:
    listed = ", ".join(f"{name} = {formula}" for name, formula in fixed.items())
    statement = _("The formulas hold for {values}. Other values give others.", values=listed)
    return (statement,) if fixed else ()
