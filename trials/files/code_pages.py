"""Telling Windows-1252 from text in another code page, which nothing in a file marks.

Read as Windows-1252, such text has letters that no one Western language has together, or symbols within its words.
Chinese, Japanese and Korean are also told by their bytes, which come in pairs.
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
_BEYOND_ASCII = re.compile(r"[^\0-\x7f]+")
_WESTERN_PAIR = re.compile(r"[A-Za-z][ß-öø-ÿ]{2}|[À-ÖØ-öø-ÿ][ß-öø-ÿ][a-z]|[A-Z][À-ÖØ-ß]{2}|[À-ÖØ-ß]{2}[A-Z]")
_EAST_ASIAN_WORD = re.compile(r"[\u3000-\u9fff]{2,}")


def first_garbled_row(text: str) -> int | None:
    """The first row of text read as Windows-1252 that cannot have been meant so."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    first = None
    for number, line in enumerate(text.split("\n"), 1):
        if not line.isascii():
            first = first or number
            letters = {character for character in set(line) - _ASCII if character.isalpha()}
            if _UNLIKELY.search(line) or not any(letters <= alphabet for alphabet in _ALPHABETS):
                return number
    return first if _is_all_pairs(text) or _has_an_east_asian_word(text) else None


def _is_all_pairs(text: str) -> bool:
    """GB 2312 and the EUC code pages write only pairs. Western text has them inside its words, as in Größe."""
    if not (_read_as(text, "gb2312") or _read_as(text, "euc_kr")):
        return False
    runs = _BEYOND_ASCII.finditer(text)
    return any(not _WESTERN_PAIR.search(text, max(run.start() - 1, 0), run.end() + 1) for run in runs)


def _has_an_east_asian_word(text: str) -> bool:
    """In Big5 and Shift JIS a pair may end in an ASCII letter, as in élève. Symbols tell the two apart."""
    for encoding in ("big5", "cp932"):
        for word in set(_EAST_ASIAN_WORD.findall(_read_as(text, encoding))):
            western = word.encode(encoding, "ignore").decode("cp1252", "replace")
            if "’" not in western and not western.isalpha():
                return True
    return False


def _read_as(text: str, encoding: str) -> str:
    """The same bytes in another code page, or nothing if they are not valid there."""
    try:
        return text.encode("cp1252").decode(encoding)
    except UnicodeError:
        return ""
