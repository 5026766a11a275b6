"""The processors that machine code is built for. The wheel's build reads this file by itself."""

from typing import NamedTuple


class Processor(NamedTuple):
    """As LLVM names it, and as NUMBA_CPU_NAME and NUMBA_CPU_FEATURES set it."""

    triple: str  # the architecture and the operating system
    name: str
    features: str  # such as "+avx2,-avx512f"

    @property
    def is_x86(self) -> bool:
        return self.triple.startswith("x86_64")

    def has(self, *features: str) -> bool:
        return {f"+{feature}" for feature in features} <= set(self.features.split(","))


# All that x86-64-v3 adds to the first x86-64 processors.
_LEVEL_3 = "avx avx2 bmi bmi2 cx16 f16c fma lzcnt movbe popcnt sahf sse3 sse4.1 sse4.2 ssse3 xsave"


def portable(triple: str) -> Processor:
    """Return the processor whose code nearly all machines of an architecture can run."""
    if triple.startswith("x86_64"):
        return Processor(triple, "x86-64-v3", "+avx2")
    return Processor(triple, "generic", "")


def runnable_on(own: Processor) -> list[Processor]:
    """Return the processors whose code this one can run, itself first."""
    if own.is_x86 and not own.has(*_LEVEL_3.split()):
        return [own]
    return [own, portable(own.triple)]
