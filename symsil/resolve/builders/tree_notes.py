"""The notes about an Open-PSA tree, which are said once and in a fault tree's terms."""

from collections.abc import Collection

from symsil.model.items import Item
from symsil.model.open_psa.statements import CONSTANTS_MULTIPLIED, NO_COMMON_CAUSE
from symsil.model.open_psa.tree import ImportedTree
from symsil.resolve.builders.item_settings import Notes


def in_terms_of_tree(notes: Notes, tree: ImportedTree, redundant: Collection[Item]) -> None:
    """Replace the notes for each gate and event by those for the whole tree.

    The defaults of symsil's own settings go too: the file has no such settings to leave out.
    """
    for line in [line for line in notes.assumptions if "(default)" in line]:
        del notes.assumptions[line]
    if notes.without_beta and not tree.has_cause_groups:
        notes.doubts.append(NO_COMMON_CAUSE)
    notes.without_beta.clear()
    if not tree.constants.isdisjoint(redundant):
        notes.doubts.append(CONSTANTS_MULTIPLIED)
