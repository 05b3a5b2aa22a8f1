"""Seeded random structures that are rich in the shapes on which results have gone wrong."""

import random
from dataclasses import dataclass, field, replace
from itertools import count

from symsil import Component, Group


@dataclass(frozen=True, eq=False)
class Part:
    name: str
    settings: dict


@dataclass(frozen=True, eq=False)
class Vote:
    """`k` is None for a series. With `n`, it copies its one member."""

    name: str
    k: int | None
    members: tuple
    n: int | None = None
    settings: dict = field(default_factory=dict)

    @property
    def size(self):
        return self.n or len(self.members)

    @property
    def redundant(self):
        return self.k is not None and self.k < self.size


def items(top):
    """Every item once, the top first."""
    found = {top: None}
    for member in getattr(top, "members", ()):
        found |= dict.fromkeys(items(member))
    return list(found)


def parts(top):
    return [item for item in items(top) if isinstance(item, Part)]


def votes(top):
    return [item for item in items(top) if isinstance(item, Vote)]


def changed(top, old, new):
    """The model with one item replaced, wherever it is used."""
    made = {old: new}

    def visit(item):
        if item not in made:
            is_part = isinstance(item, Part)
            made[item] = item if is_part else replace(item, members=tuple(map(visit, item.members)))
        return made[item]

    return visit(top)


def build(top, shuffle=None):
    """The symsil model. With `shuffle`, a random source, its order and names are changed."""
    names = [item.name for item in items(top)]
    renamed = dict(zip(names, shuffle.sample(names, len(names)) if shuffle else names, strict=True))
    made = {}

    def visit(item):
        if item not in made and isinstance(item, Part):
            made[item] = Component(renamed[item.name], **item.settings)
        elif item not in made:
            members = list(map(visit, item.members))
            if shuffle:
                shuffle.shuffle(members)
            vote = "series" if item.k is None else f"{item.k}oo{item.size}"
            of = members[0] if item.n else members
            made[item] = Group(renamed[item.name], vote, of, **item.settings)
        return made[item]

    return visit(top)


class Generator:
    def __init__(self, seed, **common):
        self.random, self.numbers, self.common = random.Random(seed), count(), common

    def name(self):
        return f"item{next(self.numbers)}"

    def part(self):
        choice = self.random.choice
        settings = {
            "lambda_du": choice([1e-9, 1e-7, 1e-6, 2e-6]),
            "lambda_dd": choice([0, 0, 3e-6]),
            "tau": choice([4380, 8760, 8760, 13140]),
            "offset": choice([0, 0, 2190, 4380]),
            "mttr": choice([8, 8, 72]),
        }
        return Part(self.name(), settings | self.common)

    def vote(self, members, n=None):
        size = n or len(members)
        k = self.random.choice([1, 1, self.random.randint(1, size)])
        beta = self.random.choice([0, 0.05, 0.1]) if k < size or n else 0
        return Vote(self.name(), k, tuple(members), n, {"beta": beta})

    def leg(self):
        return Vote(self.name(), None, (self.part(), self.part()))

    def tree(self, depth):
        """Votes within votes, of copies and of listed members."""
        if not depth:
            return self.random.choice([self.part, self.part, self.leg])()
        if self.random.random() < 0.45:
            return self.vote([self.tree(depth - 1)], n=self.random.choice([2, 2, 3]))
        depths = [
            depth - 1,
            *(self.random.randrange(depth) for _ in range(self.random.randint(1, 2))),
        ]
        return self.vote(list(map(self.tree, depths)))

    def web(self):
        """Paths that share nothing, and one or two members that each join several of them."""
        paths = [self.leg() for _ in range(self.random.randint(3, 4))]
        hubs = []
        for _ in range(self.random.randint(1, 2)):
            joined = self.random.sample(paths, self.random.choice([2, 3, 3, len(paths)]))
            shared = tuple(self.random.choice(path.members) for path in joined)
            hubs.append(Vote(self.name(), None, shared))
        return self.vote([*paths, *hubs])

    def model(self):
        return self.web() if self.random.random() < 0.3 else self.tree(self.random.randint(1, 2))


def hard_shapes(top):
    """The names of the hard shapes that a model has."""
    found = set()
    for vote in votes(top):
        below = [set(parts(member)) for member in vote.members]
        if any(sum(bool(one & other) for other in below) > 3 for one in below):
            found.add("a member that joins three others")
        if not (vote.redundant and vote.settings["beta"]):
            continue
        if any(inner.k is not None for inner in votes(vote)[1:]):
            found.add("votes within a vote with beta")
        rates = [sum(part.settings["lambda_du"] for part in one) for one in below]
        if max(rates) >= 100 * min(rates):
            found.add("very unlike rates")
        calendars = [{(p.settings["tau"], p.settings["offset"]) for p in one} for one in below]
        if not vote.n and max(map(len, calendars)) > 1:
            found.add("unlike calendars in one leg")
    return found
