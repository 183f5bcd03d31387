"""The features of the other papers and our own additions, one family to a module."""
