# The columns that a `table` dataset brings with it.
_target_: bench.features.groups.Group
name: given
given: true
