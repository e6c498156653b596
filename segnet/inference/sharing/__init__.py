"""Sharing out the files of a run among processes, devices and machines."""
