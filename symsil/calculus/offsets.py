"""Find the offsets that lie past their intervals, which a formula would wrap round."""

from symsil.errors import SymsilError, quote
from symsil.records.expressions import expanded_definitions
from symsil.resolve.case import Case


def late_offsets(case: Case) -> tuple[str, ...]:
    """A warning for each offset whose value is past its interval.

    Raises:
        SymsilError: If a setting puts one past its interval at any values, as 1.5*T does. A
            model that holds such an offset itself only gets the warning, so that it stays in use.
    """
    interface, warnings = case.interface, []
    derived, known = expanded_definitions(interface.derived), {*case.values, *interface.constants}
    settings = set(case.origin.settings if case.origin else ())
    for part in case.parts:
        if not {"offset", "tau"} <= part.inputs.keys():
            continue
        offset, tau = (part.inputs[name].xreplace(derived) for name in ("offset", "tau"))
        share = (offset / tau).cancel()
        if not share.free_symbols <= known or case.sample(share) <= 1:
            continue
        late = f"the offset of {quote(part.name)} is past its interval"
        is_symbolic = any(interface.catalog[s.name].is_users_own for s in tau.free_symbols)
        if share.is_number and is_symbolic and not settings.isdisjoint(_names_of(part.name)):
            raise SymsilError(
                f"{late}: {part.name}.offset = {offset} must be at most {part.name}.tau = {tau}, "
                "so take whole intervals off the offset"
            )
        warnings.append(
            f"{late}, at {float(case.sample(share)):g} times {part.name}.tau, so whole intervals "
            f"are taken off it: give {part.name}.offset within its interval"
        )
    return tuple(warnings)


def _names_of(component: str) -> tuple[str, ...]:
    """The settings that give a component's offset."""
    return "offset", f"{component}.offset", f"{component}_offset"
