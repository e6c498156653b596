# Write a CSV file with a row for each interval of a tier: its word, syllable, neighbours, confidence and more.
#
#   segnet table input=aligned tier=phones out=phones.csv
#   segnet table input=aligned label=vowels out=vowels.csv
input: ???  # a folder of label files, or one file; those of other aligners too
out: null  # the CSV file; without it, the table is printed
tier: phones  # any tier of intervals or points, or several as [first,second]; a kind such as words takes every speaker's
label: null  # only this label or class, or several as [AA,nasals]; the classes are vowels, consonants, stops and so on
inventory: auto  # the phone set: auto, timit, arpabet, ipa, pinyin, russian or a file
encoding: null  # of label files in a legacy code page, such as cp1251
overwrite: false  # also replace a file that segnet did not write, or that was edited since
