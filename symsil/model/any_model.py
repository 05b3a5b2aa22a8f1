"""Reading whatever a user gives as a model: a voting, an item, or a file."""

import os
import re
from collections.abc import Callable, Mapping

from symsil.errors import SymsilError, quote
from symsil.model.chain import Chain
from symsil.model.files.reading import Model, examples, read_model_file
from symsil.model.items import Component, Group
from symsil.model.open_psa.tree import with_tree_settings
from symsil.model.structure import Structure
from symsil.model.voting import read_general_voting, read_voting, with_counts

Target = str | os.PathLike[str] | Structure | Group | Component | Chain

_LIKE_A_VOTING = re.compile(r"\s*\d+(?:[\s_-]*(?:oo|out[\s_-]*of)[\s_-]*\d*\w?)?\s*", re.IGNORECASE)


def with_model_settings(
    target: object, given: Mapping[str, object]
) -> tuple[object, dict[str, object]]:
    """Apply the settings that say which model is meant. Returns it, and the other settings.

    Those are k and n for a general voting, and such as `top` and `view` for an Open-PSA file.
    """
    return with_tree_settings(*with_counts(target, given))


def read_any_model(target: object, resolve: Callable[[Model], object] | None = None) -> object:
    """Read the model that a user means by a voting's text, a lone item, or a file's path.

    `resolve` finds the values that a faulty file lacks: see `read_model_file`.
    """
    if isinstance(target, Group | Component):
        return Structure(target)
    if isinstance(target, str) and _LIKE_A_VOTING.fullmatch(target):
        return read_voting(target)
    if general := read_general_voting(target):
        names = " and ".join(general.free)
        raise SymsilError(
            f"this needs a fixed voting, and {general} is a general one: give {names}, or a "
            "voting such as 2oo3"
        )
    if isinstance(target, os.PathLike):
        return read_model_file(target, resolve)
    if isinstance(target, str) and (
        os.path.exists(target) or "." in target or target in examples()
    ):
        return read_model_file(target, resolve)
    raise SymsilError(
        f"{quote(target)} is neither a voting nor a file: give a voting such as 2oo3, the path of "
        f"a model file, or an example ({', '.join(examples())})"
    )
