# The rules of Shelepov and Nitsenko (2003), for `amplitude`. Gaps are their 512 and 600 samples, in seconds.
version: 1

# A class is the phones whose features have these values.
classes:
  vowel: {manner: vowel}
  hiss: {manner: [fricative, affricate], voiced: false}
  stop: {manner: [stop, closure], voiced: false}
  buzz: {manner: [fricative, affricate], voiced: true, place: [alveolar, postalveolar]}
  voiced_stop: {manner: [stop, closure], voiced: true}
  weak_fricative: {manner: fricative, voiced: true, place: [labial, palatal, velar, glottal]}
  nasal: {manner: nasal}
  approximant: {manner: approximant}
  trill: {manner: tap}
  high: {manner: vowel, height: high}
  mid: {manner: vowel, height: mid}
  low: {manner: vowel, height: low}
  A: {ipa: [a, ɐ, ə]}
  E: {ipa: e}
  I: {ipa: [i, ɪ]}
  O: {ipa: o}
  U: {ipa: [u, ʊ]}

# The first rule that fits a pair is taken. An inventory's own come before the general ones, and may
# name its labels. Cut-offs are in Hz, and a threshold is 1 unless given.
rules:
  russian:
    # A vowel with a voiced consonant, where the filter is not the usual one.
    - {loud: y yy, quiet: v, quiet_first: true, highpass: 250, stage: 3, gap: 0.0272}
    - {loud: I, quiet: l ll, highpass: 250, stage: 3, gap: 0.0272}
    - {loud: U, quiet: l v, quiet_first: true, highpass: 250, stage: 3, gap: 0.0272}
    - {loud: U, quiet: b d g, quiet_first: true, highpass: 250, threshold: 0.5, stage: 3, gap: 0.0272}
    - {loud: U, quiet: m, quiet_first: true, highpass: 750, stage: 3, gap: 0.0272}
    - {loud: I, quiet: voiced_stop, highpass: 3500, threshold: 0.5, stage: 3, gap: 0.0272}
    - {loud: I, quiet: v vv nasal, highpass: 3500, stage: 3, gap: 0.0272}
    # Table 1. Which of the two is the louder, and which л is soft, was measured on training speech.
    - {loud: A, quiet: O U, highpass: 1000, stage: 4, gap: 0.0272}
    - {loud: A O E, quiet: I, highpass: 500, stage: 4, gap: 0.0272}
    - {loud: E, quiet: O, highpass: 1500, stage: 4, gap: 0.0272}
    - {loud: O, quiet: U, highpass: 1500, stage: 4, gap: 0.0272}
    - {loud: I, quiet: U, highpass: 4000, stage: 4, gap: 0.0272}
    - {loud: E, quiet: U, highpass: 1000, stage: 4, gap: 0.0272}
    - {loud: v vv l, quiet: voiced_stop, highpass: 250, stage: 4, gap: 0.0272}
    - {loud: buzz, quiet: voiced_stop v vv, highpass: 1500, stage: 4, gap: 0.0272}
    - {loud: m mm, quiet: voiced_stop v vv, stage: 4, gap: 0.0272}
    - {loud: n nn, quiet: voiced_stop v vv m mm, highpass: 2500, stage: 4, gap: 0.0272}
    - {loud: ll, quiet: voiced_stop n nn, highpass: 2500, stage: 4, gap: 0.0272}
    - {loud: l, quiet: v vv, highpass: 250, stage: 4, gap: 0.0272}
    - {loud: ll, quiet: v vv, highpass: 1500, stage: 4, gap: 0.0272}
    - {loud: zh, quiet: l, highpass: 1500, stage: 4, gap: 0.0272}
    - {loud: zh, quiet: nasal, highpass: 2500, stage: 4, gap: 0.0272}
    - {loud: zh, quiet: ll, highpass: 4000, stage: 4, gap: 0.0272}
    - {loud: z zz, quiet: l ll, highpass: 2500, stage: 4, gap: 0.0272}
    - {loud: z zz, quiet: nasal, highpass: 4500, stage: 4, gap: 0.0272}
    - {loud: l ll, quiet: m mm, highpass: 500, stage: 4, gap: 0.0272}
  general:
    - {loud: vowel buzz voiced_stop weak_fricative nasal approximant trill, quiet: hiss stop,
       lowpass: 500, threshold: 0.3, stage: 1, gap: 0.0232}
    - {loud: vowel voiced_stop weak_fricative nasal approximant trill, quiet: buzz, lowpass: 500, stage: 1, gap: 0.0232}
    - {loud: hiss, quiet: stop, highpass: 1500, stage: 2, gap: 0.0232}
    - {loud: vowel, quiet: voiced_stop, highpass: 500, threshold: 0.5, stage: 3, gap: 0.0272}
    - {loud: vowel, quiet: weak_fricative nasal approximant, highpass: 500, stage: 3, gap: 0.0272}
    - {loud: vowel, quiet: trill, stage: 3, dips: 0.05}
    - {loud: trill, quiet: voiced_stop weak_fricative nasal approximant, highpass: 500, stage: 4, gap: 0.0272}
    # What most of Table 1 comes to, for other languages.
    - {loud: low, quiet: mid high, highpass: 1000, stage: 4, gap: 0.0272}
    - {loud: mid, quiet: high, highpass: 500, stage: 4, gap: 0.0272}
    - {loud: approximant, quiet: nasal, highpass: 500, stage: 4, gap: 0.0272}
    - {loud: weak_fricative nasal approximant, quiet: voiced_stop, highpass: 250, stage: 4, gap: 0.0272}
