"""Reading text as a label, in which every word counts, or as prose, in which most do not."""

import re
from collections.abc import Iterable
from functools import lru_cache

from pipelines.readers.dates import AmbiguousDate, find_date
from pipelines.readers.quotes import phrases
from pipelines.readers.quotes.insurers import is_insurer, is_known_insurer, split_insurer
from pipelines.readers.quotes.label import LIFE, SHARED_FACTS, Doubt, Label, combine, stating
from pipelines.readers.quotes.meanings import Phrase
from pipelines.readers.quotes.spelling import MONTH_NAME, respell
from schemas.settings.files import FileOptions
from schemas.vocabulary import name_key

_CUT = " ¦ "
_LONGEST_LABEL = 400
_LONGEST_SENTENCE = 2000
_WORD = re.compile(r"[^\W_]+(?:[.-]\d+)?[%+]?|[<>≤≥]")
_OTHER_DATE = re.compile(
    r"\b(?:until|till|through|expir\w+|born|birth|dob|since|before|next \w+|first payment"
    r"|start\w*|commenc\w+|valid to|previous\w*|prior|compared|versus|vs"
    r"|printed|exported|downloaded|generated|created|retrieved|accessed|saved)"
    r"\W+(?:(?:on|at|date|is|with|to|rates?)\W+)*$",
    re.IGNORECASE,
)
_CLAUSE_START = re.compile(r",? (?:and|but|which|so) (?=may|can|could|might|will|are|is|do|does)")
# A sentence with one of these says what might be, not what the quotes are.
_HEDGE = re.compile(
    r"\b(?:may(?! \d)|might|can|cannot|could|if|unless|available|also|higher|lower|more|less|than"
    r"|such as|e\.g|means|vary|varies|depend(?:s|ing)|on request|qualify|separately"
    r"|(?:do|does|are|is) not(?! smok)|not (?:for|includ\w+|shown|quoted|offered)"
    r"|typically|usually|often|some|many|for example|choose|consider|want)\b"
    r"|^(?:with )?an? [\w ]{0,30}annuity,? (?:pays|is|provides|offers|gives|will|you|the)\b"
    r"|\bannuities (?:pay|provide|offer|give|will)\b"
)
# A limit, a cost or an exception, whose figures and words are not the quotes' own.
_ASIDE = re.compile(
    r"(?:\$ ?[\d.]+(?: \w+)? )?\b(?:fees?|charges?|commission|minimum|maximum)\b"
    r"(?! \d+ year| guarantee| pay(?:ment|out))[^,()]*"
    r"|\b(?:up to|covers?|except|exclud\w+|ask|call|contact|see)\b[^()]*"
)
_MONTH = re.compile(rf"(?i){MONTH_NAME}\W+(?:19|20)?\d\d|(?:19|20)\d\d-[01]\d")
_FILE_WORDS = re.compile(r"\b(?:best|sheet|table|data|latest|current|final|copy|v \d+)\b")


def _take(text: str, known: Iterable[Phrase], found: list[Label]) -> str:
    """Moves the phrases' meanings into `found`, and returns the rest of the text."""
    for phrase in known:
        for match in reversed(list(phrase.pattern.finditer(text))):
            if (label := phrase.read(match)) is not None:
                found.append(label)
                text = text[: match.start()] + _CUT + text[match.end() :]
    return text


def _unknown_words(text: str) -> list[str]:
    return [word for word in _WORD.findall(text) if word not in phrases.FILLER]


class Wording:
    """The market's vocabulary, with a user's own product names. It remembers what it has read."""

    def __init__(self, options: FileOptions) -> None:
        self.options = options
        products = sorted((options.products or {}).items(), key=lambda item: -len(item[0]))
        self._products = [
            (
                re.compile(rf"(?<!\w){re.escape(name_key(name))}(?!\w)", re.IGNORECASE),
                product_label(terms.model_dump(exclude_none=True)),
            )
            for name, terms in products
        ]
        self.label = lru_cache(maxsize=16_384)(self._label)
        self.insurer = lru_cache(maxsize=4096)(self._insurer)
        self.sentence = lru_cache(maxsize=1024)(self._sentence)

    def _take_products(self, text: str) -> tuple[str, Label]:
        named = Label()
        text = " ".join(text.split())
        for pattern, label in self._products:
            text, count = pattern.subn(_CUT, text)
            named = named.over(label) if count else named
        return text, named

    def _take_dates(self, text: str, found: list[Label]) -> str:
        order = self.options.date_order
        while True:
            doubt = None
            try:
                dated = find_date(text, order)
            except AmbiguousDate as error:
                dated, doubt = find_date(text, "dmy"), Doubt(f"quote_date {error}")
            if dated is None:
                return text
            start, stop = dated.span
            if not _OTHER_DATE.search(text[:start]):
                found.append(Label({"quote_date": doubt or dated.date}))
            text = text[:start] + _CUT + text[stop:]

    def _label(self, text: str) -> Label:
        """A product, a header or the like. Any word that is not understood is its `problem`."""
        if len(text) > _LONGEST_LABEL:
            return Label(problem=f'"{text[:60]}…" is too long to be a label. Shorten it')
        rest, product = self._take_products(text)
        if not product.facts and is_known_insurer(text):
            return Label({"insurer": text})
        found: list[Label] = []
        rest = respell(self._take_dates(rest, found))
        rest = _take(_take(rest, phrases.CLEAR_PHRASES, found), phrases.LOOSE_PHRASES, found)
        label = combine(found, f'"{text}"').over(product)
        if not (unknown := _unknown_words(rest)):
            return label
        if (named := split_insurer(text)) and (others := self.label(named[1])).problem is None:
            return Label({"insurer": named[0]}).over(others)
        if _MONTH.fullmatch(text):
            return Label(
                problem=f'"{text}" gives no day. Add one, or map it to a date in [[files]], as in '
                f'headers = {{ "{text}" = "2025-01-31" }}'
            )
        words = f'"{" ".join(unknown)}" in ' if label.facts else ""
        problem = (
            f'{words}"{text}" is not understood. Give its terms in [[files]], as in '
            f'products = {{ "{text}" = {{ guarantee_years = 10 }} }}'
        )
        return Label(label.stated, label.implied, problem)

    def _insurer(self, text: str) -> Label:
        """A name, less any terms that follow it, as in "Just (Enhanced)"."""
        if is_insurer(text):
            return Label({"insurer": text})
        parts = re.fullmatch(r"(.+?)(?: ?\((.+)\)| [-–—] (.+)|, (.+))", text, re.DOTALL)
        name, after = (parts[1], parts[parts.lastindex or 0]) if parts else (text, "")
        if not parts and (named := split_insurer(text)) and text.startswith(named[0]):
            name, after = named
        if after:
            terms, clear = self.label(after.strip()), list[Label]()
            _take(respell(after), phrases.CLEAR_PHRASES, clear)
            is_product = self._take_products(after)[1].facts or name_key(after) == "standard"
            if is_product or any(label.facts for label in clear):
                return Label({"insurer": name.strip()}).over(terms)
        return Label({"insurer": text})

    def _sentence(self, text: str) -> Label:
        """The terms that a title, footnote or name plainly states. With none, it is a note."""
        found: list[Label] = []
        rest, product = self._take_products(text[:_LONGEST_SENTENCE])
        rest = self._take_dates(rest, found)
        if named := self._leading_insurer(rest):
            found.append(Label({"insurer": named[0]}))
            rest = named[1]
        rest = respell(rest)
        for clause in _CLAUSE_START.split(rest):
            found += _clause(clause)
        label = combine(found, f'"{text}"').over(product)
        is_spent = (label.facts or label.problem) and not _HEDGE.search(rest)
        return label if is_spent else label.over(Label(note=text))

    def unread_clauses(self, text: str) -> list[str]:
        """What is left of a sentence's plain statements, once the phrases have taken theirs."""
        rest = self._take_dates(self._take_products(text[:_LONGEST_SENTENCE])[0], [])
        clauses = (_ASIDE.sub(_CUT, clause) for clause in _CLAUSE_START.split(respell(rest)))
        return [_take(one, phrases.CLEAR_PHRASES, []) for one in clauses if not _HEDGE.search(one)]

    def _leading_insurer(self, text: str) -> tuple[str, str] | None:
        """An insurer that a title is about, as opposed to one that it happens to mention."""
        for piece in re.split(r"¦|[,:|()]| [-–—] |\b(?:from|by)\b", text):
            piece = piece.strip(" _-.")
            named = split_insurer(piece)
            if named and self.label(_FILE_WORDS.sub("", respell(named[1]))).problem is None:
                is_source = re.match(r"\W*sources?\b", text, re.IGNORECASE)
                return None if is_source else (named[0], text.replace(piece, named[1], 1))
            name = re.sub(r"(?i)(?:[ _](?:annuity|annuities|rates|quotes))+$", "", piece)
            if is_insurer(name) and not self.label(name).facts:
                return name.replace("_", " "), text.replace(name, _CUT, 1)
        return None


@lru_cache(maxsize=1024)
def _clause(text: str) -> list[Label]:
    found: list[Label] = []
    text = _ASIDE.sub(_CUT, text)
    if hedge := _HEDGE.search(text):
        return _before_hedge(text[: hedge.start()])
    rest = _take(text, phrases.CLEAR_PHRASES, found)
    # A bare figure or letter could be anything, unless the whole clause is understood.
    pieces = (piece.strip() for piece in re.split(r"[,:()|]| - ", rest))
    for piece in (rest, *(one for one in pieces if len(one) > 2 and not re.search(r"\d", one))):
        loose: list[Label] = []
        if not _unknown_words(_take(piece, phrases.LOOSE_PHRASES, loose)):
            found += loose
    unfinished: list[Label] = []
    _take(rest, phrases.UNFINISHED_PHRASES, unfinished)
    named = {name for label in found for name in label.stated}
    return found + [label.without(named) for label in unfinished]


def _before_hedge(text: str) -> list[Label]:
    """The terms in "Life only, rates may change", but not in "For smokers, rates may be higher"."""
    text = text[: max(0, *map(text.rfind, (",", "(", " - ")))]
    found = _clause(text)
    rest = _take(_take(text, phrases.CLEAR_PHRASES, []), phrases.LOOSE_PHRASES, [])
    is_subject = re.match(r"(?:for|with|in|on|under)\b|.*\b(?:smokers|couples|annuities)\b", text)
    if is_subject or _unknown_words(rest):
        return [label.only(SHARED_FACTS) for label in found]
    return found


def product_label(terms: dict[str, str | float]) -> Label:
    """A product as the settings describe it. Any term of a second life makes it a joint one."""
    is_joint = {"second_sex", "survivor_share", "reduces_on"}.intersection(terms)
    # A product with no terms of its own is a plain life annuity.
    return stating(terms).over(Label({}, {"lives": 2.0} if is_joint else {"term_years": LIFE}))


def wording_for(options: FileOptions) -> Wording:
    """Files with the same settings share one memory of what they have read."""
    return _wording(options.model_dump_json(include={"date_order", "products", "headers"}))


@lru_cache(maxsize=16)
def _wording(settings: str) -> Wording:
    return Wording(FileOptions.model_validate_json(settings))
