"""Phones and their features, inventories, syllable rules, and words with their pronunciations."""

from segnet.phonetics.closures import join_closures
from segnet.phonetics.inventory import INVENTORIES, Inventory, choose_inventory
from segnet.phonetics.labels import is_silence, spoken
from segnet.phonetics.phone import ENGLISH_PHONES, Height, Manner, Phone, Place
from segnet.phonetics.syllables import syllabify
from segnet.phonetics.transcript import Transcript, Word

__all__ = [
    "ENGLISH_PHONES",
    "INVENTORIES",
    "Height",
    "Inventory",
    "Manner",
    "Phone",
    "Place",
    "Transcript",
    "Word",
    "choose_inventory",
    "is_silence",
    "join_closures",
    "spoken",
    "syllabify",
]
