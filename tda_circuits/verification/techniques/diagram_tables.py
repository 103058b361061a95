"""The nodes of decision diagrams in hash tables, and the compiled loop that combines two diagrams.

A row of `nodes` holds a level, which is the variable that the node tests, and the edges to follow
if that is 0 (low) or 1 (high). The table `edges` finds a node from those three, and the table
`results` remembers each AND and XOR of two edges.

Both tables hold rows of four integers, of which the first three are the key. A row whose second
entry is EMPTY is free, and a search goes on to the next row until it meets one.
"""

import numpy as np
from numpy import uint64 as u64
from numpy.typing import NDArray

from tda_circuits.jit import inlined, jit

Rows = NDArray[np.int32]

EMPTY = -1
FULL = -1
"""What `combine` returns if it may take no more steps."""
NODES, STEPS, MOST_STEPS = range(3)
"""The entries of `counts`."""
LAST_LEVEL = np.iinfo(np.int32).max

_GOLDEN = u64(0x9E3779B97F4A7C15)
_LOW, _HIGH = range(2)


@inlined
def _slot_of(table: Rows, first: int, second: int, third: int) -> u64:
    """Find the row that holds this key, or else the free one where it belongs."""
    hashed = (u64(second) << u64(32) | u64(third)) * _GOLDEN
    last = u64(len(table) - 1)
    slot = (hashed ^ hashed >> u64(32) ^ u64(first)) * _GOLDEN >> u64(32) & last
    while table[slot, 1] != EMPTY and not (
        table[slot, 0] == first and table[slot, 1] == second and table[slot, 2] == third
    ):
        slot = slot + u64(1) & last
    return slot


@inlined
def _enter(table: Rows, slot: u64, first: int, second: int, third: int, value: int) -> None:
    table[slot, 0], table[slot, 1], table[slot, 2], table[slot, 3] = first, second, third, value


@jit()
def move_rows(old: Rows, new: Rows) -> None:
    """Enter a table's rows into a larger, empty one."""
    for row in range(len(old)):
        first, second, third, value = old[row, 0], old[row, 1], old[row, 2], old[row, 3]
        if second != EMPTY:
            _enter(new, _slot_of(new, first, second, third), first, second, third, value)


@jit()
def edge_to(nodes: Rows, edges: Rows, counts: NDArray, level: int, low: int, high: int) -> int:
    """Find or make the edge to the function that is `high` where this level is 1, else `low`."""
    if low == high:
        return low
    negated = low & 1
    low, high = low ^ negated, high ^ negated
    slot = _slot_of(edges, level, low, high)
    if edges[slot, 1] == EMPTY:
        node = counts[NODES]
        nodes[node, 0], nodes[node, 1], nodes[node, 2] = level, low, high
        _enter(edges, slot, level, low, high, 2 * node)
        counts[NODES] += 1
    return edges[slot, 3] ^ negated


@inlined
def _branch(nodes: Rows, edge: int, level: int, side: int) -> int:
    """Return the edge to what a function becomes if the variable of this level is `side`."""
    node = u64(edge >> 1)
    return nodes[node, 1 + side] ^ edge & 1 if nodes[node, 0] == level else edge


@jit()
def combine(
    nodes: Rows,
    edges: Rows,
    results: Rows,
    counts: NDArray,
    stack: Rows,
    is_and: int,
    a: int,
    b: int,
) -> int:
    """Find a AND b, or else a XOR b. A step enters one row of `results`, and at most one node.

    Each row of `stack` is a pair that waits for its branches: its two edges, its level, and the
    result of its low branch once that is known. After FULL, a new call loses no finished step.
    """
    depth = 0
    while True:
        if a > b:
            a, b = b, a
        if a < 2:
            result = a * b if is_and else a ^ b
        elif a ^ b < 2:
            result = a * (a == b) if is_and else a ^ b
        else:
            result = results[_slot_of(results, is_and, a, b), 3]
        if result == EMPTY:
            level = min(nodes[a >> 1, 0], nodes[b >> 1, 0])
            _enter(stack, u64(depth), a, b, level, EMPTY)
            depth += 1
            a, b = _branch(nodes, a, level, _LOW), _branch(nodes, b, level, _LOW)
            continue
        while depth and stack[depth - 1, 3] != EMPTY:
            if counts[STEPS] >= counts[MOST_STEPS]:
                return FULL
            depth -= 1
            a, b, level, low = stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3]
            result = edge_to(nodes, edges, counts, np.int64(level), np.int64(low), result)
            _enter(results, _slot_of(results, is_and, a, b), is_and, a, b, result)
            counts[STEPS] += 1
        if not depth:
            return result
        a, b, level = stack[depth - 1, 0], stack[depth - 1, 1], stack[depth - 1, 2]
        stack[depth - 1, 3] = result
        a, b = _branch(nodes, a, level, _HIGH), _branch(nodes, b, level, _HIGH)
