"""Telling Windows-1252 from text in another code page, which nothing in a file marks.

Read as Windows-1252, such text has letters that no one Western language has together, or symbols within its words.
"""

import re

_ALPHABETS = [
    set(f"{letters}é{letters.upper()}Éµªº")
    for letters in (
        "àâæçèêëîïôœùûüÿ",  # French
        "àáâäåæçèêëíîïñóôöøúüß",  # Names from any of these, less the letters that stand for ě, ů, ő, ű and ă
        "àáâãçêíóôõúü",  # Portuguese
        "àèìíòóùúçïü",  # Italian and Catalan
        "åäöæøüóòô",  # Nordic
        "åäöšž",  # Finnish
        "áðíóúýþæöø",  # Icelandic and Faroese
    )
]
_LETTER = r"[^\W\d_¹²³¼½¾]"
_UNLIKELY = re.compile(
    rf"\ufffd|{_LETTER}[¹¼½¾£¥¿¡¯¬¶¸¨¢¤¦§±÷‡†‰ˆ˜]|[¹³¯¬¶¸¨¢¤¦¼¾©®ºª‚]{_LETTER}|{_LETTER}(?<![ \d][cdkm]m)(?<![ \d/(]m)³"
    r"|[a-z][À-ÖØ-ÞŠŒŽŸ]|[ÃÂ][\x80-\xbf]"  # Mac Roman, and UTF-8 with a stray byte
    rf"|(?<!{_LETTER})(?![äöüßÄÖÜåæøÅÆØ]+\b|[þÞçÇ].\b)(?:[À-ÿ]{{3}}|[À-ÿ]{{2}}\b)"  # A word of another script
    r"|[èÈ][aeiou]|ø[áí]|(?<!\w)[ðÐ]|þ\b"  # Slavic č and ř, and Turkish ğ and ş
)
_ASCII = set(map(chr, range(128)))


def first_garbled_row(text: str) -> int | None:
    """The first row of text read as Windows-1252 that cannot have been meant so."""
    for number, line in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        if not line.isascii():
            letters = {character for character in set(line) - _ASCII if character.isalpha()}
            if _UNLIKELY.search(line) or not any(letters <= alphabet for alphabet in _ALPHABETS):
                return number
    return None
