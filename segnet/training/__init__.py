"""The recipes behind `segnet train`."""
