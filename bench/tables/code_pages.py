"""Which code page a text that is not Unicode was saved in.

A table is mostly digits, with a few names: too little for a detector that was made for prose. So each code page is
judged by whether it makes the words look like words, and charset-normalizer only settles ties.
"""

import re
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import NamedTuple

from bench.tables import names

WESTERN = "Windows-1252"
MAX_WORDS, MAX_LINES = 2000, 200_000
MIN_PLAUSIBLE = 0.6  # share of the words; rare names keep it below 1
TIED_WITHIN = 0.1
MIN_HANGUL_WORDS = 3

# No code page here uses a byte below "0", or one of :;<=>?, as the second half of a character. It may use | and \.
_WORD = re.compile(rb"[0-9@-\xff]+")
_LETTER = r"[^\W\d_]"
_SYMBOLS = re.compile(
    rf"(?<!{_LETTER}{{3}})[²³]"  # after a unit
    rf"|(?<!{_LETTER})[µ°±№€£¥§®©«“„‘¿¡•‰¼½¾]"  # before a word
    rf"|[°®™»”…†‡](?!{_LETTER})"  # after a word
    r"|[–—’´·×\xa0]"
)
_LONE_LATIN_LETTERS = "àáåèéíóöøºªÁÄÅÇÉÍÓÖØÜŠŽ"
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


def as_western(data: bytes) -> str:
    """Windows-1252, for any bytes. What is valid UTF-8 stays so, since pasted rows can bring both into one file."""
    return data.decode("utf-8-sig", "surrogateescape").translate(_WINDOWS_1252)


def _spelled(word: str, fits: Callable[[str], object]) -> bool:
    """Whether a word holds only usual symbols, and runs of letters that fit an alphabet and have a usual case."""
    for run in re.findall(r"[A-Za-z\x80-\U0010ffff]+", _SYMBOLS.sub(" ", word)):
        usual_case = run.isupper() or not re.search("[^A-Z]", "".join(filter(str.isupper, run[1:])))
        if not run.isascii() and not (usual_case and fits(run)):
            return False
    return True


def _latin(run: str) -> bool:
    """Accents are the exception among Latin letters."""
    if len(run) == 1:
        return run in _LONE_LATIN_LETTERS
    return run.isalpha() and bool(re.search("[A-Za-z]", run)) and not re.search("[^A-Za-z]{4}", run)


def _alphabet(pattern: str) -> Callable[[str], bool]:
    return partial(_spelled, fits=re.compile(pattern).fullmatch)


def _everyday(codec: str, *ranges: tuple[int, int]) -> Callable[[str], bool]:
    """East Asian code pages keep their punctuation, kana and everyday characters in a few ranges."""

    def holds(word: str) -> bool:
        if re.search(r"[a-z][^\0-\x7f][a-z]", word):  # an accent and the letter after it, taken for one character
            return False
        codes = [int.from_bytes(character.encode(codec, "replace")) for character in word if not character.isascii()]
        return all(any(low <= code <= high for low, high in ranges) for code in codes)

    return holds


def _shift_jis(word: str) -> bool:
    """Half-width kana take the bytes of Cyrillic capitals, except for those from ｱ to ｿ."""
    if re.fullmatch("[0-~ｦ-ﾟ]*[ｱ-ｿ][0-~ｦ-ﾟ]*", word):
        return len(word) > 1
    return _everyday("cp932", (0x8140, 0x8396), (0x889F, 0x9872), (0xED40, 0xEEEC))(word)


class CodePage(NamedTuple):
    codec: str
    is_word: Callable[[str], bool]


_LATIN = partial(_spelled, fits=_latin)
_CYRILLIC = _alphabet("(?i)(?![ъыь]|[^аеёиоуыэюяіїє]{4})[а-яёіїєґўјљњћђџ]+")
CODE_PAGES = {
    WESTERN: CodePage("cp1252", _LATIN),
    "Windows-1250": CodePage("cp1250", _LATIN),
    "Windows-1251": CodePage("cp1251", _CYRILLIC),
    "Shift-JIS": CodePage("cp932", _shift_jis),
    "GBK": CodePage("gb18030", _everyday("gbk", (0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9))),
    "EUC-KR": CodePage("cp949", _everyday("cp949", (0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE))),
    "Big5": CodePage("cp950", _everyday("cp950", (0xA140, 0xA2FE), (0xA440, 0xC67E))),
    "EUC-JP": CodePage("euc_jp", _everyday("euc_jp", (0xA1A1, 0xA5F6), (0xB0A1, 0xCFD3))),
    "KOI8-R": CodePage("koi8_r", _CYRILLIC),
    "CP866": CodePage("cp866", _CYRILLIC),
    "Windows-1253": CodePage("cp1253", _alphabet("(?=.*[Ά-Ώά-ίόύώ]|[Α-Ω]+$)[Ά-ώ]*(?<!σ)")),
    "Windows-1255": CodePage("cp1255", _alphabet("[אבגדהוזחטיכלמנסעפצקרשת]*[א-ת]")),
    "Windows-1256": CodePage("cp1256", _alphabet("[ء-يپچژکگ]+")),
    "CP874": CodePage("cp874", _alphabet("[ก-ฮเ-ไ][ก-ฺเ-์]+")),
}
"""By the name that a note gives, and a user can give back. Where nothing else tells two apart, the first wins."""


def code_page(data: bytes) -> str:
    """The name of the likeliest of `CODE_PAGES`; `WESTERN` if none is likely."""
    words = _distinct_words(data)
    if 2 * sum(_decodes(word, "utf-8") for word in words) >= len(words):
        return WESTERN
    readings = {name: read for name in CODE_PAGES if (read := _read(words, name))}
    shares = {name: sum(map(CODE_PAGES[name].is_word, read)) / len(read) for name, read in readings.items()}
    likely = [name for name in sorted(shares, key=lambda name: -shares[name]) if shares[name] >= MIN_PLAUSIBLE]
    likely = [name for name in likely if _decodes(data, CODE_PAGES[name].codec) or name == WESTERN]
    for name in likely:
        if any(not word.isascii() and names.key(word) in names.KNOWN for word in readings[name]):
            return name
    tied = [name for name in likely if shares[name] >= shares[likely[0]] - TIED_WITHIN]
    if not tied or (WESTERN in tied and shares[WESTERN] >= shares.get("Windows-1250", 0)):
        return WESTERN
    # Hangul fills under half the range of everyday Chinese, so Chinese names seldom all fall inside it.
    if "EUC-KR" in tied and shares["EUC-KR"] == 1 and len(words) >= MIN_HANGUL_WORDS:
        return "EUC-KR"
    return tied[0] if len(tied) == 1 else _closest_to_a_language(words, tied)


def _distinct_words(data: bytes) -> list[bytes]:
    """The words that are not ASCII. A name counts once, however many rows repeat it."""
    lines = (line for line in data.splitlines() if not line.isascii())
    words = (word for line in islice(lines, MAX_LINES) for word in _WORD.findall(line) if not word.isascii())
    # Where | separates the cells, a word takes in the numbers beside it, which must not make one name many.
    return list(dict.fromkeys(re.sub(rb"(?<![\x80-\xff])[0-9]+", b"0", word) for word in words))[:MAX_WORDS]


def _read(words: list[bytes], name: str) -> list[str]:
    """The words in a code page; none if it cannot read them all, or would make two of them one."""
    if name == WESTERN:
        return [as_western(word) for word in words]
    try:
        read = [word.decode(CODE_PAGES[name].codec) for word in words]
    except UnicodeError:
        return []
    return read if len(set(read)) == len(words) else []


def _decodes(data: bytes, codec: str) -> bool:
    try:
        data.decode(codec)
    except UnicodeError:
        return False
    return True


def _closest_to_a_language(words: list[bytes], tied: list[str]) -> str:
    from charset_normalizer import from_bytes

    def coherence(name: str) -> float:
        match = from_bytes(b" ".join(words), cp_isolation=[CODE_PAGES[name].codec], threshold=1.0).best()
        return match.coherence - match.chaos if match else -1.0

    return max(tied, key=coherence)
