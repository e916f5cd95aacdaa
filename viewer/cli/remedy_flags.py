"""A remedy as the words to add to the command that found it."""

from argparse import Namespace

from viewer.analysis.verdict.change import Change
from viewer.cli.flags import flag_of


def remedy_flags(change: Change, arguments: Namespace) -> list[str]:
    words = ["--no-object-state"] * change.drops_object_state
    if change.method:  # another method would refuse the options that were typed for this one
        is_plain = not arguments.options and arguments.method_file is None
        words += ["--method" if is_plain else "--instead", change.method]
    for name, value in {**change.camera, **change.state}.items():
        if isinstance(value, bool):
            words.append(flag_of(name if value else f"no_{name}"))
        else:
            parts = value if isinstance(value, tuple) else (value,)
            words += [flag_of(name), *(str(part).removesuffix(".0") for part in parts)]
    return words + [word for which in change.decals for word in ("--decal", which)]
