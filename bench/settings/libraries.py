"""Advice for libraries that are installed but cannot load."""


def load_advice(error: BaseException) -> str:
    """One line with the remedy, or an empty text if the error is of no known kind."""
    if isinstance(error, OSError) and "libomp" in str(error):
        return "LightGBM cannot load without the OpenMP library, which macOS lacks. Run `brew install libomp`."
    return ""
