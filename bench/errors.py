"""The errors that users are meant to read."""


class InputError(ValueError):
    """Something the user can put right. The message names the file or setting, the cause and the next step."""


class StoreError(InputError):
    """The MLflow store cannot be read or written, so no cell can be logged."""
