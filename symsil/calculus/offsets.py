"""Find the offsets that lie past their intervals, which a formula would wrap round."""

from symsil.errors import SymsilError, quote
from symsil.records.expressions import expanded_definitions
from symsil.resolve.case import Case


def late_offsets(case: Case) -> tuple[str, ...]:
    """A warning for each offset whose value is past its interval.

    Raises:
        SymsilError: If one is written so that it is past its interval at any values, as 1.5*T is.
    """
    interface, warnings = case.interface, []
    derived, known = expanded_definitions(interface.derived), {*case.values, *interface.constants}
    for part in case.parts:
        if not {"offset", "tau"} <= part.inputs.keys():
            continue
        offset, tau = (part.inputs[name].xreplace(derived) for name in ("offset", "tau"))
        share = (offset / tau).cancel()
        if not share.free_symbols <= known or case.sample(share) <= 1:
            continue
        late = f"the offset of {quote(part.name)} is past its interval"
        if share.is_number and any(
            interface.catalog[s.name].is_users_own for s in tau.free_symbols
        ):
            raise SymsilError(
                f"{late}: {part.name}.offset = {offset} must be at most {part.name}.tau = {tau}, "
                "so take whole intervals off the offset"
            )
        warnings.append(
            f"{late}, at {float(case.sample(share)):g} times {part.name}.tau, so whole intervals "
            f"are taken off it: give {part.name}.offset within its interval"
        )
    return tuple(warnings)
