# Install the plug-in for Praat 6 and 7. It labels and aligns from Praat's own menus, and helps you to correct.
#
#   segnet praat
#   segnet praat remove=true
remove: false  # remove the plug-in
folder: null  # Praat's preferences folder, if it is not in the usual place
