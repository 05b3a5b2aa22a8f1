"""Machinery, road vehicles and railways."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sympy as sp
from _book import FIT, YEAR, at, beta, percent, value

import symsil
from symsil.handbook.agreement import agree, in_positive_symbols
from symsil.handbook.blocks import Block, Code, Equation, Points, Result, in_order
from symsil.handbook.figures import diagram

PART = 15
QUESTION = "Do other sectors' formulas follow from the same model, and how is it entered?"

MODELS = Path(__file__).parent / "models"
lambda_1, lambda_2, DC_1, DC_2, T_1, T_2 = sp.symbols(
    "lambda_1 lambda_2 DC_1 DC_2 T_1 T_2", positive=True
)


def _pfh(model: Any, **settings: Any) -> sp.Expr:
    """symsil's PFH of a model, with the values that the model fixes put in."""
    formula = symsil.derive(model, "pfh", **settings)
    fixed = {
        sp.Symbol(one.name, positive=True): one.default
        for one in formula.interface.arguments
        if one.default == 0
    }
    return in_positive_symbols(formula).subs(fixed)


def _listed(name: str) -> Code:
    return Code((MODELS / name).read_text(encoding="utf-8").strip().replace("\n\n", "\n"), "toml")


def sources() -> Iterator[Block]:
    """What has been compared."""
    yield (
        "symsil has no method for these sectors. Each formula below is the simplified $PFH$ of "
        "[[high_demand]] for an ordinary model, and the book is built only if it is identical to "
        "the sector's formula as we know it. **None of them has been compared with the text of its "
        "standard.** Those of IEC 62061 and EN 50129 are recalled, and that of ISO 26262 is "
        "second-hand. The same goes for what we say of each sector's assumptions. Hold both "
        "against your copy before you cite them."
    )


def machinery() -> Iterator[Block]:
    """Machinery: IEC 62061."""
    # The standard's formulas, as recalled. They have not been compared with its text.
    common = beta * (lambda_1 + lambda_2) / 2
    both = (1 - beta) ** 2 * lambda_1 * lambda_2
    terms = {
        "A": (lambda_1, lambda_2),
        "B": (both * T_1, common),
        "C": ((1 - DC_1) * lambda_1, (1 - DC_2) * lambda_2),
        "D": (both * ((DC_1 + DC_2) * T_2 + (2 - DC_1 - DC_2) * T_1) / 2, common),
    }
    recalled = {name: sp.Add(*both_terms) for name, both_terms in terms.items()}
    elements = [
        symsil.Component(f"element_{i}", lambda_d=f"lambda_{i}", dc=f"DC_{i}") for i in (1, 2)
    ]
    series = symsil.Structure(symsil.Group("subsystem", "series", elements), tau="T_1", mttr=0)
    pair, no_diagnostics = MODELS / "machinery_d.toml", {"DC_1": 0, "DC_2": 0}
    models: dict[str, tuple[Any, dict[str, Any]]] = {
        "A": (series, no_diagnostics),
        "B": (pair, no_diagnostics),
        "C": (series, {"on_detected": "shutdown"}),
        "D": (pair, {}),
    }
    for name, (model, settings) in models.items():
        agree(recalled[name], _pfh(model, **settings))
    yield (
        "The standard has four basic architectures. A and C are elements in series, and B and D "
        "are a redundant pair; C and D have diagnostics. Here $lambda_1$ and $lambda_2$ are the "
        "elements' whole dangerous rates, $T_1$ is the proof-test interval or else the useful "
        "life, and $T_2$ is the interval of the diagnostic test."
    )
    yield Result(*(Equation(f"PFH_{name}", in_order(*pfh)) for name, pfh in terms.items()))
    yield "The standard's assumptions differ from ours in three ways, and the model must say so."
    yield Points(
        [
            "The common cause has the **arithmetic** mean of the two rates, where ours has the "
            "geometric mean, and the elements keep only $1 - beta$ of theirs. So enter the common "
            "cause as a component of its own.",
            "A common cause counts whether it is detected or not. So give that component no "
            "diagnostics.",
            "A detected fault lasts for half of $T_2$. Then the machine stops, so no repair time "
            "counts.",
        ]
    )
    yield (
        "The formulas hold while the rates times $T_1$ are small. C also takes for granted that "
        "the diagnostics never fail, and that they stop the machine before the next demand. "
        "Otherwise it is too low, and the standard has further conditions and a longer formula."
    )
    yield (
        "This is the model of D, and with no diagnostic coverage it is B. For A and C, put the "
        "elements in a `series`, and for C add `on_detected=shutdown`."
    )
    yield _listed("machinery_d.toml")

    # The data and the result in Siemens' manual A5E34871844AM, 11.3.1.1.
    rate, coverage, published = 2.77778e-7, 0.6, "3.21e-8"
    data = {"lambda_1": rate, "lambda_2": rate, "DC_1": coverage, "DC_2": coverage}
    data |= {"beta": 0.1, "T_1": 20 * YEAR, "T_2": 24}
    rows = []
    for name, (model, settings) in models.items():
        taken = symsil.derive(model, "pfh").parameters
        given = {key: one for key, one in data.items() if key in taken} | settings
        exact = value(model, "pfh", "exact", **given)
        rows.append([name, f"{at(recalled[name], data):.3e}", f"{exact:.3e}"])
    yield symsil.Table(
        f"$PFH$ per hour for two elements of {rate:.2e} per hour, with a coverage of "
        f"{percent(coverage)}, $beta$ = {percent(data['beta'])}, $T_1$ = {data['T_1'] // YEAR:.0f} "
        f"years and $T_2$ = {data['T_2']} h. For D, a manual of Siemens publishes {published}, "
        "which is the formula's value cut to three digits.",
        ["architecture", "formula", "exact"],
        rows,
    )
    good = data | {"DC_1": 0.99, "DC_2": 0.99}
    standard = value(
        "1oo2",
        "pfh",
        "iec61508",
        lambda_d=rate,
        dc=good["DC_1"],
        beta=data["beta"],
        tau=data["T_1"],
        mttr=0,
    )
    yield (
        "Do not mix the two standards. IEC 61508-6 leaves out the detected common cause, so at a "
        f"coverage of {percent(good['DC_1'])} its 1oo2 is {at(recalled['D'], good) / standard:.0f} "
        "times lower than D on the same data."
    )


def road_vehicles() -> Iterator[Block]:
    """Road vehicles: ISO 26262."""
    function, mechanism, K, K_IF, K_SM, life, check, Z = sp.symbols(
        "lambda_IF lambda_SM K K_IF K_SM T_L T_C Z", positive=True
    )
    # The formula is second-hand. It has not been compared with the standard's text.
    E_IF, E_SM = sp.symbols("E_IF E_SM", positive=True)
    exposures = {E: (1 - found) * life + found * check for E, found in ((E_IF, K_IF), (E_SM, K_SM))}
    dual_point = K * function * mechanism * (E_IF + E_SM) / 2
    pmhf = (1 - K) * function + dual_point
    model = MODELS / "vehicle.toml"
    agree(pmhf.subs(exposures).subs(life, Z * check), _pfh(model))
    yield (
        "The probabilistic metric for random hardware failures, $PMHF$, is a mean rate over the "
        "vehicle's life $T_L$. An intended function (IF) has a safety mechanism (SM), which covers "
        "the share $K$ of its faults. The rest violate the safety goal at once. A covered fault "
        "does so only together with a fault of the mechanism."
    )
    yield diagram("A function and its safety mechanism.", symsil.derive(model, "pfh"))
    yield (
        "A check every $T_C$ hours, such as one at each start, finds the shares $K_IF$ and $K_SM$ "
        "of the latent faults, and the others stay for life. That is the imperfect proof test of "
        "[[imperfect_tests]], with the life as the mission:"
    )
    yield Result(
        Equation("PMHF", in_order((1 - K) * function, dual_point)),
        *(Equation(name, one) for name, one in exposures.items()),
    )
    yield Points(
        [
            "Times are hours of operation, and repair takes none of them.",
            "There is no $beta$, because the sector treats dependent failures by analysis and not "
            "by a number.",
            "The formula counts the two faults in either order. If a covered fault of the function "
            "is always put right at once, only the term with $E_SM$ remains, and the formula is on "
            "the safe side.",
        ]
    )
    yield "In the model, $Z$ is the number of checks in a life."
    yield _listed("vehicle.toml")
    data = {"lambda_IF": 1e-6, "lambda_SM": 1e-7, "K": 0.99, "K_IF": 0.9, "K_SM": 0.9, "T_C": 10}
    hours = 10_000
    second = at(dual_point.subs(exposures), data | {"T_L": hours})
    whole, exact = (
        value(model, "pfh", method, Z=hours // data["T_C"], **data)
        for method in ("simplified", "exact")
    )
    yield (
        f"Take a function of {data['lambda_IF'] / FIT:.0f} FIT and a mechanism of "
        f"{data['lambda_SM'] / FIT:.0f} FIT, with $K$ = {percent(data['K'])}, checks every "
        f"{data['T_C']} h that find {percent(data['K_IF'])}, and a life of {hours} h. Then $PMHF$ "
        f"is {whole:.4e} per hour, of which {second:.3e} comes from two faults. The exact value is "
        f"{exact:.4e}."
    )


def railways() -> Iterator[Block]:
    """Railways: EN 50129."""
    rate_a, rate_b, down_a, down_b = sp.symbols("lambda_A lambda_B SDT_A SDT_B", positive=True)
    # The standard's formula, as recalled. It has not been compared with its text.
    hazard_rate = rate_a * rate_b * (down_a + down_b)
    model = MODELS / "railway.toml"
    agree(hazard_rate, _pfh(model))
    yield (
        "Two channels check each other, and both must agree before a signal clears. A hazard needs "
        "the second to fail before the fault of the first has been detected and negated, which "
        "takes its **safe down time**, $SDT$. Either channel can be the first, so the hazard rate "
        "is"
    )
    yield Result(Equation("HR", hazard_rate))
    yield Points(
        [
            "Railway engineers call this 2oo2, because both channels must permit. It is our 1oo2, "
            "because either can enforce the safe state.",
            "Every fault is detected, so enter the rates as `lambda_dd` and the safe down times "
            "as `mttr`. With a periodic test, $SDT$ is half its interval plus the time to negate.",
            "The channels must be shown to be independent, so there is no $beta$.",
            "Do not set `on_detected=shutdown`, which would drop the very sequence that is "
            "counted.",
        ]
    )
    yield _listed("railway.toml")
    data = {"lambda_A": 1e-5, "lambda_B": 1e-5, "SDT_A": 1, "SDT_B": 1}
    yield (
        f"Two channels of {data['lambda_A']:.0e} per hour with a safe down time of "
        f"{data['SDT_A']} h have a hazard rate of {value(model, 'pfh', **data):.1e} per hour."
    )


def entering() -> Iterator[Block]:
    """Entering your own data."""
    yield (
        "The three models are in the folder `derivations/models` of symsil's source. Their symbols "
        "are parameters like any other, so `derive` prints a sector's formula, and `eval` takes "
        "its numbers. In that folder, run"
    )
    yield Code("symsil derive vehicle.toml --measure pfh")
    yield Code(
        "symsil eval machinery_d.toml --measure pfh lambda_1=2.8e-7 lambda_2=2.8e-7 \\\n"
        "    DC_1=0.6 DC_2=0.6 beta=0.1 T_1=175200 T_2=24"
    )
    yield (
        "Where a data sheet gives a mean time to dangerous failure in years, the rate is 1 over "
        f"that time, with {YEAR} h to a year. symsil's SIL bands and verdicts are those of IEC "
        "61508. It knows no performance level, ASIL or tolerable hazard rate, so hold the figure "
        "against your sector's own limit."
    )
