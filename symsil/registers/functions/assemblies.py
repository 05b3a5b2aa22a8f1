"""Assemblies: rows that form one channel, so that a failure of any of them fails that channel.

Adding up the rows of a redundant assembly would lose its cross terms, such as a failed solenoid in
one channel with a failed valve in the other.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from symsil.errors import SymsilError, quote
from symsil.evaluation.values import assess
from symsil.model.voting import read_voting
from symsil.registers.functions.channel_parts import likely_channels
from symsil.registers.functions.models import OF_THE_GROUP, AlikeBlocks, Block
from symsil.registers.instructions import option, row_option
from symsil.registers.records import Effect, Layout, Notice, RegisterRow
from symsil.registers.wording.function_names import key_of
from symsil.registers.wording.titles import read_title
from symsil.request import Request
from symsil.resolve.case import is_structural

_TAG = re.compile(r"(?P<device>.*?[A-Za-z])[ -]?(?P<loop>\d[\w/ -]*)")


def blocks_of(rows: Sequence[RegisterRow]) -> list[Block]:
    """Sort one function's rows, of one measure, into its voted groups."""
    blocks: dict[Hashable, Block] = {}
    for row in rows:
        name = row.facts.get("assembly")
        key = (key_of(name) or name) if name else row
        if key in blocks:
            blocks[key].rows.append(row)
        else:
            blocks[key] = Block([row], row.value, row.exact, row.time_failed)
    return list(blocks.values())


def compute_assemblies(blocks: Iterable[Block]) -> None:
    """Give each block of several rows its value, or its fault. Alike ones are computed together."""
    kinds = defaultdict(list)
    for block in blocks:
        if len(block.rows) == 1:
            continue
        block.value = None
        if any(row.errors for row in block.rows):
            continue
        first = block.rows[0].words
        differing = [
            name
            for name in OF_THE_GROUP
            if any(row.words.get(name) != first.get(name) for row in block.rows)
        ]
        if differing:
            block.fault = (
                f"its rows differ in their {differing[0]}: give them the same, or put the function "
                "into a model file"
            )
        else:
            kinds[tuple(map(_shape, block.rows))].append(block)
    for alike in kinds.values():
        _compute(alike)


def _shape(row: RegisterRow) -> Hashable:
    """All about a row that decides its formula."""
    return frozenset(row.words.items()), terms_of(row), row.count


def terms_of(row: RegisterRow) -> Hashable:
    """The parameters that a row has, and those whose value removes terms, as a rate of 0 does."""
    special = frozenset(
        item for item in row.numbers.items() if item[1] in (0, 1) and is_structural(*item)
    )
    return frozenset(row.numbers), special


def _compute(blocks: Sequence[Block]) -> None:
    """Compute alike assemblies. If they are refused, they are split until only bad ones are."""
    words = blocks[0].rows[0].words
    try:
        alike = AlikeBlocks.of(blocks)
        request = Request.read(alike.structure, words["measure"], words["method"])
        evaluation = assess(request, alike.arrays)
    except SymsilError as error:
        if len(blocks) == 1:
            blocks[0].fault = str(error)
        else:
            _compute(blocks[: len(blocks) // 2])
            _compute(blocks[len(blocks) // 2 :])
        return
    figure, count = evaluation.figure, len(blocks)
    values, exact, time_failed = (
        np.broadcast_to(np.array(column), count).tolist()
        for column in (figure.value, figure.exact, figure.time_failed)
    )
    for place, (block, doubts) in enumerate(
        zip(blocks, evaluation.each_warning(count), strict=True)
    ):
        block.value, block.exact = values[place], exact[place]
        block.time_failed = time_failed[place]
        block.rows[0].warnings += tuple(f"for its assembly, {doubt}" for doubt in doubts)


def settle_subsystems(function: str, rows: Sequence[RegisterRow]) -> list[Notice]:
    """Look at each subsystem that has several rows of one redundant voting, and no assembly.

    Unlike devices of one loop are made an assembly, which gives the higher result. Other rows stay
    apart, and then the function gets no pass. Either way a notice says so.
    """
    alike = defaultdict(list)
    for row in rows:
        if "subsystem" in row.facts and "assembly" not in row.facts and not row.errors:
            alike[row.facts["subsystem"], row.words["voting"], row.measure].append(row)
    notices = []
    for (subsystem, text, _), own in alike.items():
        voting = read_voting(text)
        if len(own) == 1 or voting.k == voting.n or all(row.accepted for row in own):
            continue
        title = own[0].layout.title_of("subsystem")
        which = f"the {len(own)} {text} rows of {quote(subsystem)} in {quote(function)}"
        advice = (
            f"give {option('column', f'{title}=assembly')} if they do, and else "
            f"{option('ignore', f'column:{title}')}"
        )
        if _are_of_one_loop(own):
            name = _unused_name(subsystem, rows, own[0].measure)
            for row in own:
                row.facts = {**row.facts, "assembly": name}
            notices.append(Notice(f"by their tags, {which} are taken to form one channel", advice))
        else:
            finding = f"{which} are added up, which is optimistic if they form one channel"
            notices.append(Notice(finding, advice, Effect.NO_PASS, function))
    return notices


def settle_parts(function: str, rows: Sequence[RegisterRow]) -> Iterator[Notice]:
    """Make an assembly of rows that look like one channel's parts, where no column says more.

    If it is not clear which of them go together, the function gets no pass.
    """
    for own, is_one_channel in likely_channels(_ungrouped(rows)):
        first = own[0]
        which = f"{', '.join(row.label for row in own)} of {quote(function)}"
        accept = " ".join(row_option("accept", row.layout.sheet, row.number) for row in own)
        if is_one_channel and len({tuple(map(row.words.get, OF_THE_GROUP)) for row in own}) == 1:
            name = _unused_name(first.facts.get("tag", "parts"), rows, first.measure)
            for row in own:
                row.facts = {**row.facts, "assembly": name}
            finding = f"by their names, {which} are taken to form one channel"
            yield Notice(finding, f"give {accept} if each is voted on its own")
        else:
            finding = f"{which} are added up, which is optimistic if some form one channel"
            advice = f"name those in a column assembly, or give {accept} if none do"
            yield Notice(finding, advice, Effect.NO_PASS, function)


def _ungrouped(rows: Sequence[RegisterRow]) -> list[RegisterRow]:
    """The sound rows of which neither the file nor the user has said which others they go with."""
    places = {
        row: (row.facts.get("subsystem") or row, row.words["voting"], row.measure)
        for row in rows
        if not (row.errors or row.accepted or _says_assemblies(row.layout))
    }
    counts = Counter(places.values())
    return [row for row, place in places.items() if counts[place] == 1]


@lru_cache(maxsize=16)
def _says_assemblies(layout: Layout) -> bool:
    """Whether a table has a column of assemblies, or one of subsystems that the user ignores."""
    return any(
        one.name == "assembly"
        or (one.ignored and read_title(one.title.lstrip("# ")).name in ("assembly", "subsystem"))
        for one in layout.columns
    )


def _are_of_one_loop(rows: Sequence[RegisterRow]) -> bool:
    """Whether the rows are voted alike, and are tagged as XY-101A/B and XV-101A/B are."""
    tags = list(filter(None, (_TAG.fullmatch(row.facts.get("tag", "")) for row in rows)))
    groups = {tuple(map(row.words.get, OF_THE_GROUP)) for row in rows}
    return (
        len({tag["device"] for tag in tags}) == len(rows)
        and len({tag["loop"] for tag in tags}) == 1
        and len(groups) == 1
    )


def _unused_name(name: str, rows: Sequence[RegisterRow], measure: str) -> str:
    """A name for a new assembly, which no other among these rows has."""
    taken = {key_of(row.facts.get("assembly", "")) for row in rows if row.measure == measure}
    while key_of(name) in taken:
        name += " channel"
    return name
