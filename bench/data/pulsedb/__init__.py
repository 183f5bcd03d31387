"""PulseDB: subset files, segment files, and the Info files that lay the official splits over those."""
