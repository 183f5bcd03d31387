"""The 78 features of Tai (2024), tables 3.1 to 3.4: the family `core`."""
