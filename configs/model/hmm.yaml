# Phone GMM-HMMs from transcripts alone. Of a corpus with timed phones, only the labels are used.
_target_: segnet.training.hmm.train_hmm
convention: phonemic # join closures to their stops; acoustic keeps them apart
features:
  hop: 160 # samples at 16 kHz
  width: 320
  bands: 26
  coefficients: 10 # fewer than recognisers use, which places boundaries better
flat_rounds: 10 # of Baum-Welch with one Gaussian a state
first_scale: 0.05 # the weight of the acoustic evidence in the first of them
scale: 0.3 # and in the last and all later rounds; 1 is plain maximum likelihood
splits: 2 # each doubles the Gaussians
least_frames: 30 # that each half of a split Gaussian must have
split_rounds: 2 # after each split
adaptive_rounds: 2 # of CMLLR for each speaker, then re-estimation
prior: 100.0 # frames' worth of pull towards a speaker's last transform
