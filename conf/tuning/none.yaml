name: none
tuner: null
