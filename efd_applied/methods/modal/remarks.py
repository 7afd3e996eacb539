"""Remarks on modes that may be something else, which one record cannot settle."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations, product

from efd_paper.printing import number

from .peaks import Peak
from .search import Mode

MULTIPLES = {2: "twice", 3: "three times", 4: "four times", 5: "five times"}
PARENTS = 3  # the strongest modes, whose products are looked for
PRODUCT = 0.01  # of a mode's energy: a nonlinearity seldom gives a combination tone more
DRIFT = 0.02  # of a nonlinear decay's frequency, by which it changes with the amplitude
BESIDE = 3  # half-widths, which hold 80 % of a mode's energy
CROWD = 2  # modes in one peak, that their shapes tell apart reliably
FAINT = 0.2  # of a mode's height: a lower peak under it may only show that it is not steady


def remark_on(
    mode: Mode, modes: list[Mode], tones: list[Peak], hertz: float, *, is_decay: bool
) -> str:
    """Return why a mode is in doubt, or nothing. The `modes` are in order; a bin has `hertz`."""
    frequency, width = mode.peak
    doubts = [mode.remark]
    if not mode.is_settled:
        doubts.append("the record hardly settles its damping")
    for tone in sorted(tones, key=lambda tone: abs(tone.frequency - frequency)):
        if abs(tone.frequency - frequency) < BESIDE * width + tone.half_width:
            doubts.append(f"lies beside the harmonic at {number(tone.frequency * hertz)}")
    if is_decay:
        doubts += _as_product(mode, modes)
    for k, other in enumerate([] if is_decay else modes, 1):
        if mode.height < FAINT * other.height and mode.peak.holds_any([other.pole]):
            doubts.append(f"lies under mode {k}, and may be a part of it")
    rivals = [other.pole for other in modes if other.height > FAINT * mode.height]
    if not is_decay and sum(mode.peak.holds_any([pole]) for pole in rivals) > CROWD:
        doubts.append("overlaps several modes, whose number is not certain")
    return next(filter(None, doubts), "")


def _as_product(mode: Mode, modes: list[Mode]) -> Iterator[str]:
    """Yield how a nonlinear spring or sensor could make a decay from the strongest ones."""
    ranked = sorted(enumerate(modes, 1), key=lambda pair: -pair[1].energy)[:PARENTS]
    parents = [(k, other) for k, other in ranked if other.energy > mode.energy]

    def is_at(*parts: tuple[int, Mode]) -> bool:
        frequency = abs(sum(times * other.pole.imag for times, other in parts))
        error = mode.errors[1] + sum(abs(times) * other.errors[1] for times, other in parts)
        leeway = min(-mode.pole.real, DRIFT * frequency)
        return bool(abs(mode.pole.imag - frequency) < 2 * error + leeway)

    for (k, other), times in product(parents, MULTIPLES):
        if is_at((times, other)):
            yield f"may be an overtone of mode {k}, at {MULTIPLES[times]} its frequency"
    for ((k, first), (j, second)), times in product(permutations(parents, 2), (1, -1, 2, -2)):
        if mode.energy < PRODUCT * second.energy and is_at((1, first), (times, second)):
            yield f"may be a combination tone of modes {min(j, k)} and {max(j, k)}"
