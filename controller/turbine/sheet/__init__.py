"""A turbine from a data sheet and a Cp table, for those who have no OpenFAST deck."""
