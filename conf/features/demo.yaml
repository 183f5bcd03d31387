# A control with no signal: what age, sex and build alone can predict.
_target_: bench.features.groups.Group
name: demo
columns: [age, sex, height, weight, bmi]
