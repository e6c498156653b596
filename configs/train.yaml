# Train a model on a corpus, or fine-tune one. It writes model.safetensors, metrics.json, config.yaml and report.html.
# A run that was stopped goes on from its last checkpoint when it is started again.
# A finished run that is already in out is moved to out/earlier.
#
#   segnet train corpus=demo out=run
#   segnet train model=mlp corpus=timit corpus.root=DIR out=run
#   segnet train weights=open corpus=textgrid corpus.root=DIR out=run     # fine-tune
#   segnet train model=pipeline corpus=transcribed corpus.root=DIR out=run  # from text, with no times
#   segnet train model=events corpus=textgrid corpus.root=DIR tier=vot out=run  # any tier that you have marked
#   segnet train -m sweep=mlp corpus=timit corpus.root=DIR out=runs
defaults:
  - _self_
  - model: tcn  # tcn, wav2vec2, vad, mlp, paper/mlp, hmm, pipeline or events; model.KEY= changes one of its settings
  - corpus: textgrid  # the layout: textgrid, timit, festival, rttm, transcribed, kaldi, lhotse, mix or demo
  - trainer: default  # default or ddp; trainer.KEY= is an argument of Lightning's Trainer
  - recipe: null  # the settings of a bundled model, or an earlier run's config.yaml
  - sweep: null  # with -m, a search over the model's settings

out: run  # the folder for the results
overwrite: false  # also replace files that segnet did not write, or that were edited since
weights: null  # a bundled name or a file to start from; without model=, it also chooses the model
trainable: null  # true lets the MLP's band edges learn too
inventory: null  # the phone set: auto, timit, arpabet, ipa, pinyin, russian or a file
dictionary: null  # a pronouncing dictionary, for a corpus of text
tier: null  # the name of the phone tier, where that is in doubt; for model=events, the tier or [tiers] to learn
within: null  # for model=events, a tier whose labelled intervals are the only places to search
within_labels: null  # only those with these labels, as [P,T,K]
# The code page of text files that are not Unicode.
encoding: null
# The terms that the training data puts on the weights. It is stored with them.
licence: null

validation:
  root: null  # a folder in the same layout to validate on
  labels: null  # where its label files or transcripts are, if not with its audio
  share: 0.2  # otherwise, the share of the speakers to hold out

seed: 0  # of the first weights, the batches and the choice of speakers to hold out
device: auto  # auto, cpu, cuda or cuda:N
workers: null  # how many cores to use; all by default
