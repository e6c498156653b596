"""The values of the letters in some languages, where they differ from face value. They are broad, and ignore stress."""

from segnet.text.spelling import grapheme_table

_THAANA = """
    ހ=h ށ=ʂ ން=n ނ=n ރ=r ބ=b ޅ=ɭ ކ=k އް=ʔ ށް=ʔ އ= ވ=ʋ މ=m ފ=f ދ=d ތ=t ލ=l ގ=ɡ ޏ=ɲ ސ=s ޑ=ɖ ޒ=z ޓ=ʈ ޔ=j ޕ=p ޖ=dʒ ޗ=tʃ
    ޘ=s ޙ=h ޚ=x ޛ=z ޜ=ʒ ޝ=ʃ ޞ=s ޟ=l ޠ=t ޡ=z ޢ= ޣ=ɡ ޤ=ɡ ޥ=w ޱ=ɳ
    \u07a6=a \u07a7=aː \u07a8=i \u07a9=iː \u07aa=u \u07ab=uː \u07ac=e \u07ad=eː \u07ae=o \u07af=oː \u07b0=
"""
_GREEK = """
    α=a β=v γ=ɣ δ=ð ε=e ζ=z η=i θ=θ ι=i κ=k λ=l μ=m ν=n ξ=k+s ο=o π=p ρ=r σ=s ς=s τ=t υ=i φ=f χ=x ψ=p+s ω=o
    ου=u αι=e ει=i οι=i αυ=a+f ευ=e+f μπ=b ντ=d γκ=ɡ γγ=ŋ+ɡ τσ=ts τζ=dz γι=ʝ+i γε=ʝ+e για=ʝ+a
"""
_ROMANSH = "tg=tɕ gl=ʎ gn=ɲ sch=ʃ tsch=tʃ st=ʃ+t sp=ʃ+p sc=ʃ+k z=ts c=k ce=ts+e ci=ts+i qu=k+w gh=ɡ j=j h= x=k+s y=i"

ALPHABETS = {
    code: grapheme_table(table)
    for code, table in {
        "ab": """
            ә=ʷ ь=ʲ ы=ə ҩ=ɥ ԥ=pʰ ҧ=pʰ п=pʼ ҭ=tʰ т=tʼ қ=kʰ к=kʼ ҟ=qʼ ӷ=ʁ ҕ=ʁ х=χ ҳ=ħ ӡ=dz ҵ=tsʼ ҷ=tʃʼ ҽ=ʈʂ ҿ=ʈʂʼ
            џ=ɖʐ ш=ʂ ж=ʐ уа=w+a иа=j+a ау=a+w аи=a+j оу=o+w еи=e+j ои=o+j
        """,
        "br": "c'h=x ch=ʃ zh=z j=ʒ gn=ɲ lh=ʎ ou=u où=u u=y eu=ø y=j ñ=\u0303 c=k oa=w+a oue=w+e ao=a+w ng=ŋ+ɡ",
        "cnh": "aw=ɔ c=ts ch=tsʰ kh=kʰ tl=tɬ thl=tɬʰ hl=ɬ hm=m̥ hn=n̥ hng=ŋ̊ hr=r̥ ah=a+ʔ eh=e+ʔ ih=i+ʔ oh=o+ʔ uh=u+ʔ",
        "cv": "ы=ɯ ч=tɕ ш=ʂ в=ʋ ҫ=ɕ ç=ɕ ă=ə ĕ=ɘ ӗ=ɘ ÿ=y",
        "dsb": "c=ts j=j ch=x ě=ɪ ó=ʊ y=ɨ ŕ=rʲ",
        "dv": _THAANA,
        "el": _GREEK,
        "eu": "tx=tʃ tz=ts ts=ts x=ʃ z=s j=j h= ll=ʎ tt=c dd=ɟ rr=r r=ɾ c=k v=b",
        "hsb": "c=ts j=j ch=x ě=ɪ ó=ʊ y=ɨ ř=ʃ ć=tʃ dź=dʒ nj=ɲ r=ʁ",
        "ia": "c=k ce=ts+e ci=ts+i ch=k qu=k+w j=ʒ ph=f th=t x=k+s y=i",
        "ky": "ж=dʒ ы=ɯ аа=aː ээ=eː оо=oː өө=øː уу=uː үү=yː",
        "mn": """
            ж=tʃ з=ts ц=tsʰ ч=tʃʰ л=ɮ в=w б=p д=t т=tʰ о=ɔ у=ʊ ө=ɵ ү=u ы=iː аа=aː ээ=eː оо=ɔː уу=ʊː өө=ɵː үү=uː ий=iː
            ай=æː ой=œː эй=eː
        """,
        "rm": _ROMANSH,
        "rw": "c=tʃ cy=c jy=ɟ j=ʒ shy=ç ng=ŋ+ɡ nk=ŋ+x nt=n+h mp=m+h r=ɾ b=β mb=m+b bw=b+ɡ y=j",
        "sah": "ы=ɯ дь=dʒ нь=ɲ ҕ=ʁ х=χ аа=aː ыы=ɯː ии=iː ээ=eː оо=oː өө=øː уу=uː үү=yː",
        "tt": "а=ɑ ы=ɤ е=ɘ ө=ɵ ч=ɕ җ=ʑ в=w",
        "vot": "õ=ɤ c=ts j=j y=y ä=æ ää=æː öö=øː üü=yː õõ=ɤː",
    }.items()
}
