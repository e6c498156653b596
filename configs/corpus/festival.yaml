# Audio in wav/ with Festival or HTK labels in lab/, or both side by side.
_target_: segnet.corpora.festival
root: ???  # the corpus's folder
inventory: auto  # the phone set: auto, timit, arpabet, ipa, pinyin, russian or a file
encoding: null  # of text files in a legacy code page, such as cp1251
speaker: null  # a regular expression whose first group finds the speaker in a file's path; by default its folder
