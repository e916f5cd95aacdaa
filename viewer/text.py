"""Numbers and users' names, as messages and reports write them."""


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def depth_text(depth: float) -> str:
    """With enough digits to tell two 32-bit floats apart, however small they are."""
    return f"{depth:.9g}" if 0 < depth < 0.1 else f"{depth:.8f}"


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def number_text(value: float, digits: int = 3) -> str:
    """1,200 and not 1.2e+03."""
    return f"{float(f'{value:.{digits}g}'):,.12g}"


def duration_text(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.1f} s"
    return f"{seconds * 1e3:.1f} ms" if seconds < 0.1 else f"{seconds * 1e3:.0f} ms"


def bytes_text(count: int) -> str:
    for unit, size in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if count >= size:
            return f"{count / size:.1f} {unit}"
    return f"{count} B"


def printable(text: str) -> str:
    """Escape control characters: a file's name must not move the cursor or start a line."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def one_line(text: str) -> str:
    """Turn control characters into spaces."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
