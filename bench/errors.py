"""The errors that users are meant to read."""


class InputError(ValueError):
    """Something the user can put right. The message names the file or setting, the cause and the next step."""


class StoreError(InputError):
    """The MLflow store cannot be read or written, so no cell can be logged."""


def describe_error(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {' '.join(str(error).split())}"
