# @package _global_
# The open weights without the aligner's layers. No part has non-commercial or share-alike terms.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - override /model: tcn
  - override /corpus: mix

weights: seed
licence: CC BY 4.0
corpus:
  parts:
    # Emo-DB has few sentences, so validation holds out a sentence and not a speaker.
    emodb:
      layout: textgrid
      folder: emodb/train
      tier: acoustic
      inventory: ${corpus.root}/emodb/inventory.txt
      speaker: '\d\d([ab]\d\d)'
      share: 1.6
      validation: 0.12
    librispeech: {layout: transcribed, folder: librispeech/train, share: 2.0, validation: 0}
    speechocean: {layout: transcribed, folder: speechocean/train, share: 0.8, validation: 0}
    common_voice: {layout: audio, folder: common_voice/train, share: 1.5}
    multicast: {layout: audio, folder: multicast/train, share: 0.6}
    arctic: {layout: textgrid, folder: arctic, share: 0.4, validation: 0, machine_labels: true}
    festvox_ru: {layout: festival, folder: festvox_ru/train, share: 0.3, validation: 0, machine_labels: true}
    ami: {layout: rttm, folder: ami/train, share: 0.9, validation: 0}
    # The text of these languages teaches their phones. The other languages are heard with no text.
    ar: &aligned {layout: transcribed, folder: common_voice/train/ar, language: ar, share: 0.06, validation: 0}
    ca: {<<: *aligned, folder: common_voice/train/ca, language: ca}
    cs: {<<: *aligned, folder: common_voice/train/cs, language: cs}
    cy: {<<: *aligned, folder: common_voice/train/cy, language: cy}
    de: {<<: *aligned, folder: common_voice/train/de, language: de}
    el: {<<: *aligned, folder: common_voice/train/el, language: el}
    eo: {<<: *aligned, folder: common_voice/train/eo, language: eo}
    es: {<<: *aligned, folder: common_voice/train/es, language: es}
    et: {<<: *aligned, folder: common_voice/train/et, language: et}
    eu: {<<: *aligned, folder: common_voice/train/eu, language: eu}
    fa: {<<: *aligned, folder: common_voice/train/fa, language: fa}
    fi: {<<: *aligned, folder: common_voice/train/fi, language: fi}
    fr: {<<: *aligned, folder: common_voice/train/fr, language: fr}
    hu: {<<: *aligned, folder: common_voice/train/hu, language: hu}
    id: {<<: *aligned, folder: common_voice/train/id, language: id}
    it: {<<: *aligned, folder: common_voice/train/it, language: it}
    ka: {<<: *aligned, folder: common_voice/train/ka, language: ka}
    ky: {<<: *aligned, folder: common_voice/train/ky, language: ky}
    lt: {<<: *aligned, folder: common_voice/train/lt, language: lt}
    lv: {<<: *aligned, folder: common_voice/train/lv, language: lv}
    mt: {<<: *aligned, folder: common_voice/train/mt, language: mt}
    nl: {<<: *aligned, folder: common_voice/train/nl, language: nl}
    pl: {<<: *aligned, folder: common_voice/train/pl, language: pl}
    pt: {<<: *aligned, folder: common_voice/train/pt, language: pt}
    ro: {<<: *aligned, folder: common_voice/train/ro, language: ro}
    ru: {<<: *aligned, folder: common_voice/train/ru, language: ru}
    rw: {<<: *aligned, folder: common_voice/train/rw, language: rw}
    sl: {<<: *aligned, folder: common_voice/train/sl, language: sl}
    ta: {<<: *aligned, folder: common_voice/train/ta, language: ta}
    tr: {<<: *aligned, folder: common_voice/train/tr, language: tr}
    tt: {<<: *aligned, folder: common_voice/train/tt, language: tt}
model:
  teacher: first_teacher
  steps: 5000
  learning_rate: 0.003
  augment:
    speed: 0.2
    reverberation: 0.2
    noise: 0.45
    snr: [-5, 30]
    drawn_out: 0.08
    slow: 0.12
    noise_folder: ${corpus.root}/noise/train
