"""The one root error."""


class HemiolaError(Exception):
    """Bad input or an unmet need. The message is one sentence that a musician can act on."""
