"""The market's phrases, and the facts that each states. Patterns match respelled text."""

import re
from collections.abc import Callable
from typing import NamedTuple

from pipelines.readers.quotes.label import LIFE, Doubt, Facts, Label, Value, stating

_NUMBER = r"(?<![\d.])\d+(?:\.\d+)?"
_SPAN = rf"({_NUMBER}) (year|month)"
_PERCENT = rf"((?:{_NUMBER}[ -]+)?\d/\d%|{_NUMBER}%)"
_SMALL = r"(?<![\d/])(?=1?\d(?:%|\.| \d/))"
_SHARE = rf"({_PERCENT[1:-1]}|\b[123]/[234]\b|\bhalf\b|\b2 thirds\b|\bfull\b)"
_SUM = rf"({_NUMBER})(?: (k|m|thousand|million)\b)?"
_AGE = r"(?<![\d.$-])((?:1[89]|[2-9]\d|1[01]\d)(?:\.\d+)?)(?![\d%+]|[.-]\d| to \d| and over)"
_OLD = r"(?: year(?: old| of age)?| yo\b| y/o)?"
_SEX = r"\b(males?|females?|m[ae]n|wom[ae]n|unisex|husband|wife|[mf](?= \d\d))\b"
_PERSON = rf"(?:{_SEX},? \(?(?:aged? )?{_AGE}{_OLD}\)?|(?:aged? )?{_AGE}{_OLD} {_SEX})"
_PARTNER = (
    r"(?:spous(?:e|al)|partner|depend[ae]nt|widow|(?:second|2 nd) (?:life|annuitant)"
    r"|joint annuitant|secondary(?: annuitant)?)"
)
_SURVIVOR = (
    rf"(?:(?:to (?:the |a )?)?(?:surviving )?(?:{_PARTNER}|survivor(?:ship)?)"
    r"(?: pension| benefit| income| annuity)?|reversion(?:ary)?|continu(?:ation|ance|ing))"
)
_JOINT = r"(?:joint(?: li(?:fe|ves))?(?:(?: and)?(?: last)? survivor)?|j and s|jl|js|j/s)"
_RISING = (
    r"(?:escalat(?:ion|ing|es|or|ed)|esc|cola|increas(?:es?|ing)|ris(?:es?|ing)|index(?:ed|ation|ing)"
    r"|cost of living(?: adjustment| increase)?|graded|growth)"
)
_YEARLY = (
    r"(?: (?:pa|a year|per year|each year|per annum|annual(?:ly)?|compound(?:ed|ing)?|fixed))*"
)
_INCOME = r"(?:income|pay ?outs?|payment|annuity|benefit|amount|pension|annuity income)"
_HOW_OFTEN = r"(monthly|quarterly|semiannual|annual(?:ly)?)"
_CERTAIN = r"(?:guarantee(?: period| payments)?|(?:period |term )?certain(?: period)?)"
_CERTAIN_ONLY = r"(?:term certain|annuity certain|(?:period )?certain only|fixed period)"
_NO = r"(?:no|non|nil|not|without(?: an?y?)?)"


def _years(count: str, unit: str = "year") -> float:
    return float(count) / (12 if unit == "month" else 1)


def _share(text: str) -> float:
    """A percentage or a fraction, with every rounding of two thirds as the same number."""
    named = {"half": 0.5, "2 thirds": 2 / 3, "full": 1.0}
    if text in named:
        return named[text]
    parts = [part.partition("/") for part in re.findall(r"[\d./]+", text)]
    number = sum(float(above) / float(below.strip("0") or 1) for above, _, below in parts)
    share = round(number / 100, 12) if "%" in text else number
    return 2 / 3 if abs(share - 2 / 3) < 0.0005 else share


def _sum(digits: str, scale: str | None = None) -> float:
    return float(digits) * (1 if not scale else 1000 if scale in ("k", "thousand") else 1_000_000)


def _sex(word: str) -> str:
    return "unisex" if word == "unisex" else "female" if word[0] in "fw" else "male"


def _person(*parts: str | None, prefix: str = "") -> dict[str, Value]:
    return {
        f"{prefix}{'age' if part[0].isdigit() else 'sex'}": (
            float(part) if part[0].isdigit() else _sex(part)
        )
        for part in parts
        if part
    }


def _couple(*parts: str | None) -> Facts:
    half = len(parts) // 2
    return {**_person(*parts[:half]), **_person(*parts[half:], prefix="second_"), "lives": 2.0}


def _guarantee(*span: str) -> Facts:
    return {"guarantee_years": _years(*span)}


def _life_with_guarantee(count: str, unit: str | None) -> Facts:
    return {"guarantee_years": _years(count, unit or "year"), "term_years": LIFE}


def _term_certain(*span: str) -> Facts:
    return dict.fromkeys(("guarantee_years", "term_years"), _years(*span))


def _survivor(share: str) -> Facts:
    return {"lives": 2.0, "survivor_share": _share(share)} if _share(share) else {"lives": 1.0}


def _escalation(percent: str) -> Facts:
    return {"escalation_rate": _share(percent)} if _share(percent) else {"indexation": "level"}


def _frequency(word: str) -> Facts:
    return {"frequency": word.replace("annually", "annual")}


def _unit(word: str) -> Facts:
    return {"unit": f"{word.replace('annually', 'annual')}_income"}


def _per(*amount: str) -> Label:
    # Income "per $100,000" is a quote for that premium; "per $1,000" is a rate for any premium.
    per = _sum(*amount)
    return Label({"per": per}, {"premium": per} if per > 1000 else {})


def _premium(*amount: str) -> Facts | None:
    return {"premium": _sum(*amount)} if _sum(*amount) >= 1000 else None


def _unclear(name: str, why: str) -> Callable[[str], Facts]:
    return lambda text: {name: Doubt(f'"{text}" {why}')}


class Phrase(NamedTuple):
    pattern: re.Pattern[str]
    # Called with the pattern's groups. None leaves the words unread.
    meaning: Callable[..., Facts | Label | None] | Facts | Label

    def read(self, found: re.Match[str]) -> Label | None:
        meant = self.meaning(*found.groups()) if callable(self.meaning) else self.meaning
        return meant if meant is None or isinstance(meant, Label) else stating(meant)


def _compiled(
    *phrases: tuple[str, Callable[..., Facts | Label | None] | Facts | Label],
) -> list[Phrase]:
    return [
        Phrase(re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])"), meaning)
        for pattern, meaning in phrases
    ]


_UNSUPPORTED = "is a kind of annuity that cannot be valued"
_LIFE_ONLY = Label({"term_years": LIFE}, {"guarantee_years": 0.0, "refund": "none"})

# Earlier phrases take their words first.
CLEAR_PHRASES = _compiled(
    (r"single (?:premium|payment|sum)|(?:monthly and annual|annual and monthly)", {}),
    (r"immediate (?:and|or) deferred|guarantee (?:lifetime )?income|guarantee for life", {}),
    (
        rf"((?:cost (?:of|to buy|for)|(?:premium|amount) (?:needed|required) \w+)[a-z ]* \$ ?{_NUMBER})",
        _unclear("unit", "says that the figures are prices, and only incomes can be read"),
    ),
    (rf"(?:per|for (?:each|every)) (?:\$ ?)?(?=\d{{3}}|\d+ (?:k|thousand)){_SUM}", _per),
    (rf"(?<=[a-z ])/ ?\$? ?(?=1000|1 k|100 k){_SUM}", _per),
    (r"per (?:thousand|mille)", {"per": 1000.0}),
    (rf"\$ ?{_SUM}", _premium),
    (rf"{_SUM} ?(?:\$|dollars|pounds|euros|(?=premium|purchase))", _premium),
    (rf"(?:premium|purchase price|pot|fund|investment)(?: of|:)? {_SUM}", _premium),
    (rf"({_NUMBER}) (k)", _premium),
    # Indexation
    (
        rf"(lpi|(?:rpi|cpi)\W+(?:capped|cap|max)|capped (?:rpi|cpi)|{_NUMBER}% simple)",
        _unclear("indexation", _UNSUPPORTED),
    ),
    (rf"{_NO} (?:{_RISING}|inflation(?: protection)?)|level|flat", {"indexation": "level"}),
    (
        rf"(?:{_RISING} (?:by |with |to |at |in line with )?)?(?:rpi|cpi(?: u|h)?)"
        rf"(?: (?:linked|adjusted|{_RISING}))?|index linked"
        rf"|{_RISING} (?:with|to|in line with) inflation"
        r"|(?<!% )inflation (?:linked|adjusted|protect(?:ed|ion)|proof(?:ed)?|indexed)",
        {"indexation": "inflation"},
    ),
    (
        rf"(?:{_RISING} )?{_SMALL}{_PERCENT}{_YEARLY} (?:{_RISING}|inflation (?:adjust|protect)\w+){_YEARLY}",
        _escalation,
    ),
    (
        rf"(?:annual )?{_RISING}{_YEARLY}(?: rate)?(?: at| by| of|:)?(?: a)?(?: fixed)? [(@]? ?"
        rf"{_SMALL}{_PERCENT}{_YEARLY}",
        _escalation,
    ),
    (r"escalating|increasing(?= annuit| income)", {"indexation": "escalating"}),
    # Start
    (
        r"(?:first payment|payments? (?:start|begin|commenc)\w*|income (?:start|begin|commenc)\w*)"
        r"(?: is)?(?: made| due| paid)?(?: after| in)? (?:(?:1|a) month|30 days)",
        Label({}, {"timing": "arrears"}),
    ),
    (
        r"(?:first payment|payments? (?:start|begin)\w*)(?: is)?(?: made| due| paid)? "
        r"(?:immediately|at once|at purchase)",
        Label({}, {"timing": "advance"}),
    ),
    (
        rf"(first payment(?: is)?(?: made| due| paid)?(?: after| in)? {_NUMBER} (?:year|month))",
        _unclear("timing", "could be a deferral or payment in arrears"),
    ),
    (
        rf"(?:(?:start|begin|commenc)\w*(?: at| from)?|deferred (?:to|until)|income from(?= age))"
        rf"(?: age)? {_AGE}(?! year| month)",
        lambda age: {"start_age": float(age)},
    ),
    (
        rf"(?:defer(?:red|ral|ment)(?: period)?(?: for| of| by|:)?|(?:start|begin)\w* (?:in|after))"
        rf" {_SPAN}(?! guarantee| certain)",
        lambda *span: {"deferral_years": _years(*span)},
    ),
    (
        rf"{_SPAN} defer(?:red|ral|ment)(?: period)?",
        lambda *span: {"deferral_years": _years(*span)},
    ),
    (rf"{_NO} defer(?:red|ral|ment)", {"deferral_years": 0.0}),
    # Guarantee and term
    (rf"{_NO} (?:minimum )?{_CERTAIN}", {"guarantee_years": 0.0}),
    (rf"certain and (?:life|continuous)\W+{_SPAN}", _life_with_guarantee),
    (
        rf"({_NUMBER})(?: (year|month))? "
        rf"(?:(?:{_CERTAIN} and|c and) (?:life(?:time)?|continuous|[cl])|cc|cl)",
        _life_with_guarantee,
    ),
    (
        rf"(?<!single )(?<!joint )life(?:time)?(?: annuity| income)? (?:and|with)(?: a)? "
        rf"(\d\d?(?:0(?= month))?)(?: (year|month)(?: {_CERTAIN})?| {_CERTAIN}|(?=$|[,)]))"
        r"(?! old| defer)",
        _life_with_guarantee,
    ),
    (rf"{_SPAN}\W+{_CERTAIN_ONLY}", _term_certain),
    (rf"{_CERTAIN_ONLY}(?: annuity)?\W+(?:for |of )?{_SPAN}", _term_certain),
    (rf"{_CERTAIN_ONLY}\W+(\d\d?)(?![\d%])", _term_certain),
    (
        rf"{_SPAN} period certain|period certain\W+(?:for |of )?{_SPAN}",
        lambda *span: dict.fromkeys(
            ("guarantee_years", "certain_years"), _years(*filter(None, span))
        ),
    ),
    (rf"{_SPAN}(?: of)?(?: minimum)?(?: payments?)? {_CERTAIN}", _guarantee),
    (r"(\d{2,3}) (month)ly payments (?:guarantee|certain)", _guarantee),
    (rf"{_CERTAIN}(?: for| of| is|:)?(?: the first| at least)? \(?{_SPAN}", _guarantee),
    (
        rf"temporary(?: life)?(?: annuity)?\W+(?:for )?{_SPAN}",
        lambda *span: {"term_years": _years(*span)},
    ),
    (rf"{_SPAN} temporary(?: life)?", lambda *span: {"term_years": _years(*span)}),
    (
        r"(?:(single|joint) )?(?:life(?:time)? only|straight life|pure life)",
        lambda lives: _LIFE_ONLY.over(
            Label({"lives": 1.0 if lives == "single" else 2.0} if lives else {})
        ),
    ),
    # Refund
    (rf"{_NO} (?:(?:cash )?refund|value protection|death benefit)", {"refund": "none"}),
    (r"install?ments? refund", {"refund": "installment"}),
    (
        r"(?<![\d.])((?!100%)\d+% (?:value|capital) protect\w+|(?:value|capital) protect\w+\W+(?!100%)\d+%)",
        _unclear("refund", _UNSUPPORTED),
    ),
    (
        r"(?:cash|lump sum) refund|return of premium"
        r"|(?:100% )?(?:value|capital) protect(?:ed|ion)(?:\W+100%)?",
        {"refund": "cash"},
    ),
    # Lives
    (rf"{_NO} {_SURVIVOR}", {"lives": 1.0}),
    (r"(?:non|not) reducing|no reduction", {"lives": 2.0, "survivor_share": 1.0}),
    (rf"reduc\w+ to {_SHARE}", _survivor),
    (
        rf"reduc\w+ by {_SHARE}",
        lambda cut: {"lives": 2.0, "survivor_share": round(1 - _share(cut), 12)},
    ),
    (
        r"(?:reduc\w+ )?(?:(?:on|at|upon) )?(?:the )?"
        r"(?:(?:first|1 st|either|any) death|death of either(?: annuitant| life)?)",
        {"reduces_on": "either"},
    ),
    (
        r"(?:reduc\w+ )?(?:(?:on|at|upon) )?(?:the )?(?:(?:primary|annuitant|member)(?: annuitant)? death"
        r"|death of (?:the )?(?:primary(?: annuitant)?|annuitant|member))",
        {"reduces_on": "primary"},
    ),
    (rf"(?:joint(?: life)? and )?{_SHARE} (?:{_SURVIVOR}|{_JOINT}(?! \d+%))", _survivor),
    (rf"(?:{_JOINT}|{_SURVIVOR})(?: of| at| with|:|,| -)? \(?(?=\d\d|\d/|0%){_SHARE}", _survivor),
    (
        rf"(?:{_SEX} )?(?:{_PARTNER}|(wife|husband))(?: is| who is| assumed| to be|,)* \(?({_NUMBER}) year (younger|older)",
        lambda sex, spouse, count, way: {
            **_person(sex or spouse, prefix="second_"),
            "second_age_gap": float(count) * (-1 if way == "younger" else 1),
        },
    ),
    (
        rf"(?:{_PARTNER}|both)(?: lives| annuitants| is| are| of)*(?: the)? same age|same age",
        {"second_age_gap": 0.0},
    ),
    (rf"{_PERSON} ?(?:and|/|with)(?: a)? ?{_PERSON}", _couple),
    (
        rf"(?:{_SEX} )?{_PARTNER}(?: is|:|,)? \(?(?:{_SEX},? )?(?:aged? )?{_AGE}{_OLD}",
        lambda *parts: ({**_person(*parts, prefix="second_"), "lives": 2.0}),
    ),
    (rf"{_SEX} {_PARTNER}", lambda sex: _person(sex, prefix="second_")),
    (rf"(?:(?:aged?|ages) )?(?<![\d/]){_AGE} ?/ ?{_AGE}(?!/)", _couple),
    (rf"(?:aged|(?<=joint )ages|(?<=life, )ages) {_AGE} and {_AGE}", _couple),
    (rf"({_JOINT}\W+(?:annuity\W+)?){_SEX} ?(?:and|/) ?{_SEX}", lambda _, *sexes: _couple(*sexes)),
    (
        r"(single|joint) (?:and|or|vs) (?:single|joint)(?: life)?",
        lambda _: ({"lives": Doubt("both single and joint lives are named")}),
    ),
    (r"single life|sl", {"lives": 1.0, "term_years": LIFE}),
    (r"joint li(?:fe|ves)(?: and)?(?: last)?(?: survivor)?", {"lives": 2.0, "term_years": LIFE}),
    (rf"{_JOINT}|last survivor|couples?|2 lives", {"lives": 2.0}),
    (r"life(?:time)? (?:annuit(?:y|ies)|income)|(?<!certain )for life", {"term_years": LIFE}),
    (_PERSON, _person),
    (rf"(?:aged?|age:|age of) {_AGE}{_OLD}(?!,? (?:and |or )?\d\d\b)", _person),
    (rf"{_AGE} (?:year olds?|year of age|yo)", _person),
    (r"(males?|females?|m[ae]n|wom[ae]n|unisex)", _person),
    (r"gender neutral", {"sex": "unisex"}),
    # Health
    (
        rf"{_NO} (?:a )?smok(?:ers?|ing)|nonsmokers?|(?:good|standard|normal) health|healthy",
        {"health": "standard"},
    ),
    (r"smokers?(?: plus)?", {"health": "smoker"}),
    (r"enhanced|impaired(?: life)?|(?:medically )?underwritten|ill health", {"health": "enhanced"}),
    # Units and payments
    (
        rf"(?:annual(?:ly)? )?(?:(?:pay ?out|annuity|income|payment) )?(?:rates?|yield|pay ?out|income)"
        r"\W*?(?:in |as an? )?\(?(?<!\d)(?:%|percentage)(?: of (?:the )?(?:premium|purchase price))?"
        r"|(?<![\d/])(?:%|percentage) of (?:the )?(?:premium|purchase price)",
        {"unit": "payout_rate"},
    ),
    (r"(?:annual )?(?:pay ?out rates?|(?:annuity|income) rate)", {"is_rate": 1.0}),
    (rf"(?:paid|payable|payments(?: are)?(?: made)?|pays) {_HOW_OFTEN}", _frequency),
    (
        rf"{_HOW_OFTEN} (?:payments|install?ments)",
        lambda word: Label(_frequency(word), _unit(word) if word[0] == "a" else {}),
    ),
    (
        rf"{_HOW_OFTEN},? (?=(?:in )?(?:advance|arrear))(?:in )?(advance|arrear)s?",
        lambda word, when: ({**_frequency(word), "timing": when.replace("arrear", "arrears")}),
    ),
    (
        r"in advance|annuity due|(?:start|beginning) of (?:each|the) (?:month|quarter|year)",
        {"timing": "advance"},
    ),
    (r"in arrears?|end of (?:each|the) (?:month|quarter|year)", {"timing": "arrears"}),
    (
        rf"{_HOW_OFTEN}(?: gross| guarantee| lifetime| starting| initial| retirement)* {_INCOME}s?",
        _unit,
    ),
    (r"(?:per|a|each) month|/ ?month|pcm", {"unit": "monthly_income"}),
    (r"(?:per|each) quarter", {"unit": "quarterly_income"}),
    (r"(?:per|each|(?<=income )a) year|per annum|/ ?year|(?<!% )pa", {"unit": "annual_income"}),
)

# These count only where every word around them is understood too.
LOOSE_PHRASES = _compiled(
    (r"(?:paid |payable )?(monthly|quarterly|semiannual|annually)(?! rates| quotes)", _frequency),
    (r"annual(?! rates| quotes)", Label({}, {"unit": "annual_income"})),
    (r"pm", {"unit": "monthly_income"}),
    (r"(advance|arrears)", lambda when: {"timing": when}),
    (r"single", {"lives": 1.0}),
    (r"life(?:time)?", {"term_years": LIFE}),
    (r"contingent", {"reduces_on": "primary"}),
    (r"standard|conventional", Label({}, {"health": "standard"})),
    (r"immediate", Label({}, {"deferral_years": 0.0})),
    (r"inflation", {"indexation": "inflation"}),
    (r"fixed(?! term)", Label({}, {"indexation": "level"})),
    (r"increasing|escalation", {"indexation": "escalating"}),
    (r"([mf]) ?(?:/|and) ?([mf])", _couple),
    (r"([mf])", _person),
    (rf"{_SMALL}{_PERCENT}(?: compound(?:ed)?)?", _escalation),
    (rf"(?=[2-9]\d|100%|\d/){_SHARE}", _survivor),
    (r"(?<![\d.-])(\d{2,5}[05]00)(?:\.00?)?(?![\d.-])", _premium),
    (rf"(?:ages? )?(?=[4-9]\d|1[01]\d){_AGE}{_OLD}", _person),
    (r"(?<![\d/])%", {"unit": "payout_rate"}),
    (r"rate|yield", {"is_rate": 1.0}),
)

# Left over in a title, these show that it names a term without giving its value.
UNFINISHED_PHRASES = _compiled(
    (r"(deferred(?: income)? annuit(?:y|ies)|qlac)", _unclear("deferral_years", "gives no period")),
    (
        r"(with (?:a )?guarantee(?: period)?)(?! [a-z])",
        _unclear("guarantee_years", "gives no period"),
    ),
    (r"((?<!tax )refund)", _unclear("refund", "does not say cash or installment")),
    (r"(term certain|fixed term)", _unclear("term_years", "gives no term that can be read")),
)

# Words that add nothing to a product's label.
FILLER = frozenset(
    "a an the and with for of on at to in from as is annuity annuities annuitant spia income payout "
    "payouts payment payments paid payable amount benefit pension rates quote quotes quoted option "
    "only basis premium purchase price pot fund gross initial starting first per invested "
    "investment".split()
)
