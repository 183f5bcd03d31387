"""The demographics that a saved model accepts. Anything else is a slip, most often of units."""

PERSON_LIMITS = {"age": (0, 120, "years"), "height": (40, 250, "cm"), "weight": (1, 400, "kg")}
