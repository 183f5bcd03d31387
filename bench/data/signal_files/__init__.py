"""One signal file of any supported kind, as a `Recording`."""
