"""Evaluating many blocks in a few reused buffers, which is faster than new arrays for each step.

The formula is run once on stand-ins that record its NumPy calls. The same calls are then made
on each block, so the arithmetic is that of the formula as it is written.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from symsil.quantities.units import Array


class Step(np.lib.mixins.NDArrayOperatorsMixin):
    """Stands in for an array, and records each NumPy call that is made with it."""

    def __init__(self, steps: list["Step"], function: Any = None, inputs: Any = ()) -> None:
        self.steps = steps
        self.function = function
        self.inputs = inputs
        steps.append(self)

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **keywords: Any) -> "Step":
        return Step(self.steps, ufunc, inputs)

    def __array_function__(self, function: Any, types: Any, inputs: Any, keywords: Any) -> Any:
        step = Step(self.steps, choose if function is np.where else function, inputs)
        # A condition passes while it is recorded, and is tested on each block.
        return True if function is np.all else step


def choose(holds: Any, value: Any, otherwise: Any) -> Any:
    """np.where, without a copy for a block that takes the first branch throughout."""
    return value if holds.item(holds.argmin()) else np.where(holds, value, otherwise)


def last_reads(steps: Sequence[Step], result: object) -> dict[int, list[int]]:
    """For each step's number, the ids of the values that no later step reads."""
    last_read = {id(result): len(steps)}
    for number, step in reversed(list(enumerate(steps))):
        # A branch may be passed on as it is, so it lives as long as the choice.
        end = last_read.get(id(step), number) if step.function is choose else number
        for one in step.inputs:
            last_read[id(one)] = max(end, last_read.get(id(one), 0))
    by_step: dict[int, list[int]] = {}
    for identity, number in last_read.items():
        by_step.setdefault(number, []).append(identity)
    return by_step


class Call:
    """One recorded call: the slots that it reads, and the slot of its result."""

    def __init__(self, function: Any, reads: list[int], slot: int, writes_in_place: bool) -> None:
        self.function = function
        self.reads = reads
        self.slot = slot
        self.writes_in_place = writes_in_place


class InPlace:
    """A formula as a list of NumPy calls that write to a few buffers, which serve every block.

    `values` has None for each array. Steps on the other, single values are done once, here.
    Each value has a slot in `store`: the arguments come first, and the output last.
    """

    def __init__(self, formula: Callable[..., Any], values: Sequence[Any], size: int) -> None:
        steps: list[Step] = []
        arguments = [Step(steps) if value is None else value for value in values]
        self.formula = formula
        self.result = formula(*arguments)
        self.store = list(values)
        self.slots = {id(one): place for place, one in enumerate(arguments)}
        self.buffers: dict[int, Array] = {}
        self.calls: list[Call] = []
        self.assign_slots(steps, size)
        self.store.append(np.empty(0))
        self.writes_output = bool(
            self.calls and self.result is steps[-1] and self.calls[-1].writes_in_place
        )
        if self.writes_output:
            self.calls[-1].slot = len(self.store) - 1

    def assign_slots(self, steps: Sequence[Step], size: int) -> None:
        """Turn the steps into calls. A buffer is used again once its value is no longer read."""
        finished = last_reads(steps, self.result)
        free: list[int] = []
        for number, step in enumerate(steps):
            if step.function is None:
                continue
            for one in step.inputs:
                if id(one) not in self.slots:
                    self.slots[id(one)] = len(self.store)
                    self.store.append(np.asarray(one))
            reads = [self.slots[id(one)] for one in step.inputs]
            for identity in finished.get(number, ()):
                if self.slots.get(identity) in self.buffers:
                    free.append(self.slots[identity])
            # Only a ufunc from floats to a float can write to a buffer.
            writes_in_place = "d" * len(reads) + "->d" in getattr(step.function, "types", ())
            if writes_in_place and free:
                slot = free.pop()
            else:
                slot = len(self.store)
                self.store.append(None)
                if writes_in_place:
                    # Vector instructions are fastest on whole cache lines.
                    spare = np.empty(size + 8)
                    self.buffers[slot] = spare[-spare.ctypes.data // 8 % 8 :]
            self.slots[id(step)] = slot
            self.calls.append(Call(step.function, reads, slot, writes_in_place))

    def run(self, values: Sequence[Any], out: Array) -> None:
        """Evaluate one block into `out`."""
        store = self.store
        store[: len(values)] = values
        if out.shape != store[-1].shape:
            for slot, buffer in self.buffers.items():
                store[slot] = buffer[: out.size].reshape(out.shape)
        store[-1] = out
        for call in self.calls:
            reads = call.reads
            if call.writes_in_place and len(reads) == 2:
                call.function(store[reads[0]], store[reads[1]], out=store[call.slot])
            elif call.writes_in_place:
                call.function(store[reads[0]], out=store[call.slot])
            elif call.function is not np.all:
                store[call.slot] = call.function(*[store[slot] for slot in reads])
            elif not store[reads[0]].all():
                self.formula(*values)  # It names the condition that fails.
        if not self.writes_output:
            is_recorded = isinstance(self.result, Step)
            out[...] = store[self.slots[id(self.result)]] if is_recorded else self.result
