"""The program's failures and warnings, as Python's."""

BAD_INPUT = 2
IO_FAILURE = 3
INTERNAL = 70


class Error(Exception):
    """A failure, with the program's `message` and `exit_code`. The code is -N if signal N ended the program."""

    __module__ = "noisebake"

    def __init__(self, message: str, exit_code: int) -> None:
        # Pickling makes the exception again from these arguments.
        super().__init__(message, exit_code)
        self.message = message
        self.exit_code = exit_code

    def __str__(self) -> str:
        return self.message


class RenderWarning(UserWarning):
    """A warning of the program's."""

    __module__ = "noisebake"


def failure(cause: str, exit_code: int = BAD_INPUT) -> Error:
    """An error that the package finds itself, in the program's form."""
    return Error(f"noisebake: error: {cause}", exit_code)
