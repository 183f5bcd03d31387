name: none
selector: null
