"""Currency signs, and the ISO codes for which each may stand. Currencies are never converted."""

from __future__ import annotations

import unicodedata

_CODES = {
    sign: frozenset(codes.split())
    for signs, codes in {
        "$": "usd cad aud nzd sgd hkd mxn ars clp cop twd uyu fjd jmd ttd bsd bbd xcd nad xpf",
        **{"us$": "usd", "a$ au$": "aud", "c$ ca$": "cad", "nz$": "nzd", "s$ sg$": "sgd", "hk$": "hkd"},
        **{"r$": "brl", "mx$": "mxn", "nt$": "twd", "€ euro euros": "eur", "£": "gbp egp", "e£": "egp"},
        **{"¥ ￥": "jpy cny", "円": "jpy", "元 rmb": "cny", "₩ ￦": "krw", "₹": "inr", "rs rs. ₨": "inr pkr lkr mur"},
        **{"rp rp.": "idr", "rm": "myr", "₱": "php", "฿": "thb", "₫": "vnd", "৳": "bdt", "₺ tl": "try", "₪": "ils"},
        **{"kr kr.": "nok sek dkk isk", "zł": "pln", "kč": "czk", "lei": "ron", "₽ руб руб.": "rub", "₴": "uah"},
        **{"fr. sfr": "chf", "r": "zar", "₦": "ngn", "₵": "ghs", "ksh": "kes", "s/ s/.": "pen", "₸": "kzt"},
    }.items()
    for sign in signs.split()
}
_ISO = frozenset().union(*_CODES.values()) | {"aed", "sar", "qar", "kwd", "omr", "mad", "huf", "bgn"}


def is_currency(text: str) -> bool:
    word = text.casefold()
    has_sign = len(word) <= 4 and any(unicodedata.category(letter) == "Sc" for letter in word)
    return word in _CODES or word in _ISO or has_sign


def may_be_the_same(one: str, other: str) -> bool:
    """`kr` may be NOK, and `$` may be USD or MXN."""
    ones, others = (_CODES.get(word.casefold(), {word.casefold()}) for word in (one, other))
    return not others.isdisjoint(ones)
