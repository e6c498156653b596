# @package _global_
# Adds the aligner's layers to open_student, and trains them alone. No part has non-commercial or share-alike terms.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - override /model: tcn
  - override /corpus: mix

weights: open
licence: CC BY 4.0
corpus:
  parts:
    emodb:
      layout: textgrid
      folder: emodb/train
      tier: acoustic
      inventory: ${corpus.root}/emodb/inventory.txt
      speaker: '\d\d([ab]\d\d)'
      share: 0.4
      validation: 0.12
    librispeech: {layout: transcribed, folder: librispeech/train, share: 2.4, validation: 0}
    speechocean: {layout: transcribed, folder: speechocean/train, share: 0.8, validation: 0}
    multicast: {layout: audio, folder: multicast/train, share: 0.4}
    arctic: {layout: textgrid, folder: arctic, share: 0.25, validation: 0, machine_labels: true}
    festvox_ru: {layout: festival, folder: festvox_ru/train, share: 0.15, validation: 0, machine_labels: true}
    ami: {layout: rttm, folder: ami/train, share: 0.4, validation: 0}
    ab: &aligned {layout: transcribed, folder: common_voice/train/ab, language: ab, share: 0.1, validation: 0}
    ar: {<<: *aligned, folder: common_voice/train/ar, language: ar}
    as: {<<: *aligned, folder: common_voice/train/as, language: as}
    br: {<<: *aligned, folder: common_voice/train/br, language: br}
    ca: {<<: *aligned, folder: common_voice/train/ca, language: ca}
    cnh: {<<: *aligned, folder: common_voice/train/cnh, language: cnh}
    cs: {<<: *aligned, folder: common_voice/train/cs, language: cs}
    cv: {<<: *aligned, folder: common_voice/train/cv, language: cv}
    cy: {<<: *aligned, folder: common_voice/train/cy, language: cy}
    de: {<<: *aligned, folder: common_voice/train/de, language: de}
    dv: {<<: *aligned, folder: common_voice/train/dv, language: dv}
    el: {<<: *aligned, folder: common_voice/train/el, language: el}
    en: {<<: *aligned, folder: common_voice/train/en, language: en}
    eo: {<<: *aligned, folder: common_voice/train/eo, language: eo}
    es: {<<: *aligned, folder: common_voice/train/es, language: es}
    et: {<<: *aligned, folder: common_voice/train/et, language: et}
    eu: {<<: *aligned, folder: common_voice/train/eu, language: eu}
    fa: {<<: *aligned, folder: common_voice/train/fa, language: fa}
    fi: {<<: *aligned, folder: common_voice/train/fi, language: fi}
    fr: {<<: *aligned, folder: common_voice/train/fr, language: fr}
    fy-NL: {<<: *aligned, folder: common_voice/train/fy-NL, language: fy-NL}
    ga-IE: {<<: *aligned, folder: common_voice/train/ga-IE, language: ga-IE}
    hi: {<<: *aligned, folder: common_voice/train/hi, language: hi}
    hsb: {<<: *aligned, folder: common_voice/train/hsb, language: hsb}
    hu: {<<: *aligned, folder: common_voice/train/hu, language: hu}
    ia: {<<: *aligned, folder: common_voice/train/ia, language: ia}
    id: {<<: *aligned, folder: common_voice/train/id, language: id}
    it: {<<: *aligned, folder: common_voice/train/it, language: it}
    ja: {<<: *aligned, folder: common_voice/train/ja, language: ja}
    ka: {<<: *aligned, folder: common_voice/train/ka, language: ka}
    kab: {<<: *aligned, folder: common_voice/train/kab, language: kab}
    ky: {<<: *aligned, folder: common_voice/train/ky, language: ky}
    lg: {<<: *aligned, folder: common_voice/train/lg, language: lg}
    lt: {<<: *aligned, folder: common_voice/train/lt, language: lt}
    lv: {<<: *aligned, folder: common_voice/train/lv, language: lv}
    mn: {<<: *aligned, folder: common_voice/train/mn, language: mn}
    mt: {<<: *aligned, folder: common_voice/train/mt, language: mt}
    nl: {<<: *aligned, folder: common_voice/train/nl, language: nl}
    or: {<<: *aligned, folder: common_voice/train/or, language: or}
    pa-IN: {<<: *aligned, folder: common_voice/train/pa-IN, language: pa-IN}
    pl: {<<: *aligned, folder: common_voice/train/pl, language: pl}
    pt: {<<: *aligned, folder: common_voice/train/pt, language: pt}
    rm-sursilv: {<<: *aligned, folder: common_voice/train/rm-sursilv, language: rm-sursilv}
    rm-vallader: {<<: *aligned, folder: common_voice/train/rm-vallader, language: rm-vallader}
    ro: {<<: *aligned, folder: common_voice/train/ro, language: ro}
    ru: {<<: *aligned, folder: common_voice/train/ru, language: ru}
    rw: {<<: *aligned, folder: common_voice/train/rw, language: rw}
    sah: {<<: *aligned, folder: common_voice/train/sah, language: sah}
    sl: {<<: *aligned, folder: common_voice/train/sl, language: sl}
    sv-SE: {<<: *aligned, folder: common_voice/train/sv-SE, language: sv-SE}
    ta: {<<: *aligned, folder: common_voice/train/ta, language: ta}
    th: {<<: *aligned, folder: common_voice/train/th, language: th}
    tr: {<<: *aligned, folder: common_voice/train/tr, language: tr}
    tt: {<<: *aligned, folder: common_voice/train/tt, language: tt}
    vi: {<<: *aligned, folder: common_voice/train/vi, language: vi}
    zh-CN: {<<: *aligned, folder: common_voice/train/zh-CN, language: zh-CN, share: 0.2}
    zh-HK: {<<: *aligned, folder: common_voice/train/zh-HK, language: zh-HK, share: 0.2}
    zh-TW: {<<: *aligned, folder: common_voice/train/zh-TW, language: zh-TW, share: 0.2}
model:
  teacher: whisper
  aligner: {channels: 192, dilations: [1, 2, 1, 3, 1, 2], dropout: 0.1, strength: 0.6}
  steps: 9000
  learning_rate: 0.003
  augment:
    speed: 0.15
    reverberation: 0.15
    hall: 0.08
    noise: 0.35
    snr: [0, 30]
    telephone: 0.4
    codec: 0.1
    no_speech: 0.03
    drawn_out: 0.06
    slow: 0.05
    tempo: 0.45
    talker: 0.08
    interjections: 0.25
    noise_folder: ${corpus.root}/noise/train
