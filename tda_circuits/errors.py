"""The errors that are the user's to fix. Each holds its cause and its cure as data."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Self

from tda_circuits.wording import Message, Option, Words, as_argument, as_flag, joined, spelled


class InputError(ValueError):
    """A file, a graph or an option that cannot be used as given.

    `str(error)` words it for Python, with arguments, and `message` for the commands, with flags.

    Args:
        cause: What is wrong. If it ends with a full stop, the cure is a sentence of its own.
            Otherwise the cure follows a semicolon.
        cure: What to do about it.

    Attributes:
        cause: What is wrong. Give it to `str` to get its text.
        cure: What to do about it, in the same form, or None if the cause says so itself.
        other_cures: Further cures, which a caller has added.
        remark: A last sentence, which a caller has added.
        known: The facts that were found before the error, under their JSON keys.
    """

    other_cures: tuple[Words, ...] = ()
    remark: Words | None = None
    known: Mapping[str, object] = {}

    def __init__(self, cause: Words = "", cure: Words | None = None) -> None:
        self.cause, self.cure = cause, cure
        super().__init__(self.message)

    @property
    def words(self) -> Message:
        """The whole message, with its options not yet spelled as flags or as arguments."""
        parts = [self.cause]
        if self.cure:
            parts += [" " if _is_sentence(self.cause) else "; ", self.cure]
        words = joined(", or ", [joined("", parts), *self.other_cures])
        if self.remark:
            return joined(" " if _is_sentence(words) else ". ", [words, self.remark])
        return words

    @property
    def options(self) -> list[Option]:
        """The options that the cause and the cures mention, each with any value shown for it."""
        return self.words.options

    @property
    def message(self) -> str:
        """The message as the commands print it."""
        return self.words.spelled(as_flag)

    def __str__(self) -> str:
        return self.words.spelled(as_argument)

    def changed(self, **attributes: Any) -> Self:
        """Copy the error, with new values for some attributes.

        Args:
            attributes: The new values by name, such as `cause` or `remark`.

        Returns:
            The copy, which is of the same class.
        """
        # Not `copy.copy`: once Dask has loaded tblib, that copy shares its attributes with this.
        error = type(self).__new__(type(self))
        vars(error).update(vars(self), **attributes)
        error.args = (error.message,)
        return error

    def with_cure(self, cure: Words) -> Self:
        """Copy the error, so that it offers one more cure.

        Args:
            cure: The further cure, which follows the others after ", or".

        Returns:
            The copy, which is of the same class.
        """
        return self.changed(other_cures=(*self.other_cures, cure))


class LimitError(InputError):
    """A job that would pass a limit on size, memory or time, though its input may be sound."""


def _is_sentence(words: Words) -> bool:
    return spelled(words, as_flag).endswith(".")


@contextmanager
def knowing(**facts: object) -> Iterator[None]:
    """Attach `facts` to an error raised in the block, so that they are not lost with it."""
    try:
        yield
    except InputError as error:
        error.known = {**error.known, **facts}
        raise
