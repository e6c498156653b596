# List the methods, with the tiers that each finds and what it needs.
#
#   segnet methods
#   segnet infer method=energy_zcr --config    # one method's settings
{}
