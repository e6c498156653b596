# The synthetic English speech that comes with the package.
_target_: segnet.corpora.demo
inventory: auto  # the phone set: auto, timit, arpabet, ipa, pinyin, russian or a file
