"""Tools that make data for the project. They are not installed with the package."""
