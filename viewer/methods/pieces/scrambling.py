"""Random-looking numbers for kernels, which are the same in every run and on every machine."""

from viewer.jit.decorators import inline

RANGE = 1 << 32


@inline
def scrambled(number: int) -> int:
    """A number below `RANGE`."""
    for _ in range(3):
        number = (number + 1) * 0x45D9F3B & 0xFFFFFFFF
        number ^= number >> 16
    return number
