"""Find the channels that are no response, and the sensors that clip, die or jump in gain."""

from __future__ import annotations

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats

from .forcing import BLOCKS, pulses_only, runs

FEWEST_SWINGS = 6  # up or down, by more than the last digit: a channel with fewer does not vibrate
ONE_SIDED = 4  # times further than the other way, that a force swings
FEWEST_CLIPPED = 5  # samples at the very same extreme value
SHORTEST_DROPOUT = 16  # samples of one value
STEP = 6  # times the scatter of a sensor's level, from which a step in it is a change of gain
LEAST_STEP = 0.05  # of the gain
LONGEST_BLOCK = 2048  # samples of each block that show its level


def is_still(channel: Floats) -> bool:
    """Say whether it only creeps, as a temperature does, or flickers in its last digit."""
    steps = np.diff(channel)
    if len(steps := steps[steps != 0]) > len(channel) / 2:
        return False
    digits = np.rint(steps / np.abs(steps).min(initial=np.inf))
    is_move = (np.abs(digits) > 1) | (digits == np.r_[0, digits[:-1]])
    return bool(np.count_nonzero(np.diff(np.sign(digits[is_move]))) < FEWEST_SWINGS)


def is_force(x: Floats, k: int, others: list[int]) -> bool:
    """Say whether a channel has only pulses of one sign, at which the others start to ring."""
    if (pulses := pulses_only(x[k : k + 1])) is None:
        return False
    low, high = sorted((-pulses.min(), pulses.max()))
    at = int(np.abs(pulses).argmax())
    steps, reach = np.diff(x[others]), x.shape[1] // BLOCKS + 1
    before, after = steps[:, max(at - 2 * reach, 0) : max(at - reach, 0)], steps[:, at : at + reach]
    has_started = np.any(np.sum(after**2, axis=1) > ONE_SIDED * np.sum(before**2, axis=1))
    return bool(high > ONE_SIDED * low and has_started)


def clipped_samples(channel: Floats) -> np.ndarray:
    """Say which samples lie at an extreme that is far more crowded than the values next to it."""
    is_clipped = np.zeros(len(channel), bool)
    for signed in channel, -channel:
        is_extreme = signed == signed.max()
        if (count := is_extreme.sum()) >= FEWEST_CLIPPED and not is_extreme.all():
            next_count = np.sum(signed == signed[~is_extreme].max())
            is_clipped |= (
                is_extreme & (count >= FEWEST_CLIPPED * next_count) & (len(runs(is_extreme)) > 1)
            )
    return is_clipped


def dropouts(channel: Floats) -> np.ndarray:
    """Say which samples lie in a run of one value that is far longer than its usual runs."""
    is_out = np.zeros(len(channel), bool)
    flats = runs(np.diff(channel) == 0)
    lengths = np.diff(flats)[:, 0]
    usual = np.quantile(lengths, 0.9) if len(lengths) > BLOCKS else 0
    for start, stop in flats[lengths > max(SHORTEST_DROPOUT, 10 * usual)]:
        is_out[start : stop + 1] = True
    return is_out


def gain_jump(x: Floats, used: list[int]) -> tuple[int, slice] | None:
    """Return the sensor whose level steps most against the others', and where; None if none does.

    The level is the mean logarithm of a block's spectrum. A gain moves all of that, whereas the
    modes come and go in a few bins, and the forces move every sensor's level together.
    """
    size = x.shape[1] // BLOCKS
    if len(used) < 2 or size < SHORTEST_DROPOUT:
        return None
    blocks = np.array(
        [x[k, : size * BLOCKS].reshape(BLOCKS, size)[:, :LONGEST_BLOCK] for k in used]
    )
    blocks -= blocks.mean(axis=-1, keepdims=True)
    levels = np.log(np.abs(fft.rfft(blocks * np.hanning(blocks.shape[-1]))) + 1e-100).mean(axis=-1)
    best, found = 0.0, None
    for k, own in enumerate(levels):
        level = own - np.median(np.delete(levels, k, axis=0), axis=0)
        for block in range(2, BLOCKS - 2):
            before, after = level[:block], level[block + 1 :]
            step = abs(before.mean() - after.mean())
            scatter = np.sqrt(np.mean(np.r_[before - before.mean(), after - after.mean()] ** 2))
            own_step = abs(own[:block].mean() - own[block + 1 :].mean())
            sharpness = step / (scatter + 1e-100) * np.sqrt(block * (BLOCKS - 1 - block))
            if (
                step > max(STEP * scatter / 2, LEAST_STEP)
                and own_step > step / 2
                and sharpness > best
            ):
                best, found = sharpness, (used[k], slice((block - 1) * size, (block + 2) * size))
    return found
