"""The library's messages name Python's arguments. On the command line they name flags."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

# The words after which a plain word such as "size" is the name of an argument.
_BEFORE = r"(?:^|\b(?:give|give its|give it as|check|leave|and|a larger|widen) )"


def flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def alike(*options: str) -> dict[str, str]:
    """Map each argument to the flag of the same name."""
    return {option: flag(option) for option in options}


READING = alike("size", "cell_size", "height_range", "dtype", "encoding", "nodata")
WRITING = alike("kind", "step") | {"height_range": "--output-range", "dtype": "--output-dtype"}


def as_typed(message: str, flags: Mapping[str, str]) -> str:
    for name, typed in flags.items():
        message = re.sub(rf"\b{name}=\((\d+), (\d+)\)", rf"{typed} \1x\2", message)
        message = re.sub(rf"\b{name}='([\w-]+)'", rf"{typed} \1", message)
        before = r"(?:^| )" if "_" in name else _BEFORE
        message = re.sub(
            rf"({before}){name}(?![\w/\\-]|\.\w|: (?:it|its) )", rf"\1{typed}", message
        )
    message = message.replace("leave --size out", "leave --size out (--resize resamples)")
    return message.replace("Resize makes", "--resize makes")


@contextmanager
def naming(flags: Mapping[str, str]) -> Iterator[None]:
    """Rewrite errors raised in this block so that they name flags instead of arguments."""
    try:
        yield
    except (TypeError, ValueError) as error:
        error.args = (as_typed(str(error), flags),)
        raise
