"""The library's messages name Python's arguments. On the command line they name flags."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

# Where a plain word such as "size" stands for an argument.
_BEFORE = r"(?:^|\b(?:give|give its|give it as|check|leave|and|a larger|widen) )"


def flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def alike(*options: str) -> dict[str, str]:
    """For arguments whose flags have their own names."""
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
    """Errors raised within name these flags, in place of the arguments that they feed."""
    try:
        yield
    except (TypeError, ValueError) as error:
        error.args = (as_typed(str(error), flags),)
        raise
