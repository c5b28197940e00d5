"""The market's phrases, and the facts that each states. Patterns match respelled text."""

from pipelines.readers.quotes import meanings as means
from pipelines.readers.quotes.label import LIFE, Doubt, Label
from pipelines.readers.quotes.meanings import compiled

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
    r"|cost of living(?: adjustment| increase)?|graded|grow(?:th|s|ing)?|(?:go(?:es)?|steps?) up)"
)
_YEARLY = (
    r"(?: (?:pa|a year|(?:per|each|every) year|per annum|annual(?:ly)?|compound(?:ed|ing)?|fixed))*"
)
_INCOME = r"(?:income|pay ?outs?|payment|annuity|benefit|amount|pension|annuity income)"
_HOW_OFTEN = r"(monthly|quarterly|semiannual|annual(?:ly)?)"
_CERTAIN = r"(?:guarantee(?: period| payments)?|(?:period |term )?certain(?: period)?)"
_CERTAIN_ONLY = r"(?:term certain|annuity certain|(?:period )?certain only|fixed period)"
_NO = r"(?:no|non|nil|not|without(?: an?y?)?)"


UNSUPPORTED = "is a kind of annuity that cannot be valued"
_LIFE_ONLY = Label({"term_years": LIFE}, {"guarantee_years": 0.0, "refund": "none"})

# Earlier phrases take their words first.
CLEAR_PHRASES = compiled(
    (r"single (?:premium|payment|sum)|(?:monthly and annual|annual and monthly)", {}),
    (r"immediate (?:and|or) deferred|isle of man|couple of", {}),
    (r"(?:rates?|quotes?|prices?)(?: is| are)? guarantee for \d+ month", {}),
    (
        r"(?:cost (?:of|to buy|for)|(?:premium|amount) (?:needed|required))[a-z ]* \$ ?\d+"
        r"(?=[a-z ]*(?:income|month|year))",
        Label(problem="the figures are the prices of an income. Give the income for a premium"),
    ),
    (
        rf"(?:per|for (?:each|every)) (?:\$ ?)?(?=\d{{3}}|\d+ (?:k|thousand)){_SUM}",
        means.per_premium,
    ),
    (rf"(?<=[a-z ])/ ?\$? ?(?=1000|1 k|100 k){_SUM}", means.per_premium),
    (r"per (?:thousand|mille)", {"per": 1000.0}),
    (rf"\$ ?{_SUM}", means.premium),
    (rf"{_SUM} ?(?:\$|dollars|pounds|euros|(?=premium|purchase))", means.premium),
    (rf"(?:premium|purchase price|pot|fund|investment)(?: of|:)? {_SUM}", means.premium),
    (rf"({_NUMBER}) (k)", means.premium),
    # Indexation
    (rf"(?:rates|sales|prices|yields|market) {_RISING}(?: by)? {_PERCENT}(?!{_YEARLY[:-1]})", {}),
    (
        rf"(lpi|(?:rpi|cpi)\W+(?:capped|cap|max)|capped (?:rpi|cpi)|{_NUMBER}% simple)",
        means.unclear("indexation", UNSUPPORTED),
    ),
    (
        rf"{_NO} (?:(?:index|inflation|rpi|cpi) (?:link(?:ed|ing)?|adjusted|protected)|{_RISING}"
        r"|inflation(?: protection)?)|level|flat",
        {"indexation": "level"},
    ),
    (
        rf"(?:{_RISING} (?:by |with |to |at |in line with )?)?(?:rpi|cpi(?: u|h)?)"
        rf"(?: (?:linked|adjusted|{_RISING}))?(?!(?: is| was| of| at| rate|:)* {_SMALL})"
        rf"|index linked"
        rf"|(?:{_RISING}|linked|adjusted) (?:with|to|for|in line with) (?:the )?"
        r"(?:inflation|(?:retail|consumer) prices?(?: index)?)"
        r"|(?<!% )inflation (?:linked|adjusted|protect(?:ed|ion)|proof(?:ed)?|indexed)",
        {"indexation": "inflation"},
    ),
    (
        rf"(?:{_RISING} |fixed )?{_SMALL}{_PERCENT}{_YEARLY} "
        rf"(?:{_RISING}|inflation (?:adjust|protect)\w+){_YEARLY}",
        means.escalation,
    ),
    (
        rf"(?:annual )?{_RISING}{_YEARLY}(?: rate)?(?: at| by| of|:)?(?: a)?(?: fixed)? [(@]? ?"
        rf"{_SMALL}{_PERCENT}{_YEARLY}",
        means.escalation,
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
        lambda text: dict.fromkeys(
            ("timing", "deferral_years"),
            Doubt(f'"{text}" could be a deferral or payment in arrears'),
        ),
    ),
    (
        rf"(?:(?:start|begin|commenc)\w*(?: at| from)?|deferred (?:to|until)"
        rf"|(?:income from|first payment at|payable from)(?= age))"
        rf"(?: age)? {_AGE}(?! year| month)",
        lambda age: {"start_age": float(age)},
    ),
    (
        rf"(?:defer(?:red|ral|ment)(?: period)?(?: for| of| by|:)?|(?:start|begin)\w* (?:in|after))"
        rf" {_SPAN}(?! guarantee| certain)",
        lambda *span: {"deferral_years": means.years(*span)},
    ),
    (
        rf"{_SPAN} defer(?:red|ral|ment)(?: period)?",
        lambda *span: {"deferral_years": means.years(*span)},
    ),
    (rf"{_NO} defer(?:red|ral|ment)", {"deferral_years": 0.0}),
    # Guarantee and term
    (rf"{_NO} (?:minimum )?{_CERTAIN}", {"guarantee_years": 0.0}),
    (rf"certain and (?:life|continuous)\W+{_SPAN}", means.life_with_guarantee),
    (
        rf"({_NUMBER})(?: (year|month))? "
        rf"(?:(?:{_CERTAIN} and|c and) (?:life(?:time)?|continuous|[cl])|cc|cl)",
        means.life_with_guarantee,
    ),
    (
        rf"(?<!single )(?<!joint )life(?:time)?(?: annuity| income)? (?:and|with)(?: a)? "
        rf"(\d\d?(?:0(?= month))?)(?: (year|month)(?: {_CERTAIN})?| {_CERTAIN}|(?=$|[,)]))"
        r"(?! old| defer)",
        means.life_with_guarantee,
    ),
    (rf"{_SPAN}\W+{_CERTAIN_ONLY}", means.term_certain),
    (rf"{_CERTAIN_ONLY}(?: annuity)?\W+(?:for |of )?{_SPAN}", means.term_certain),
    (rf"{_CERTAIN_ONLY}\W+(\d\d?)(?![\d%])", means.term_certain),
    (
        rf"{_SPAN} period certain|period certain\W+(?:for |of )?{_SPAN}",
        lambda *span: dict.fromkeys(
            ("guarantee_years", "certain_years"), means.years(*filter(None, span))
        ),
    ),
    (rf"{_SPAN}(?: of)?(?: minimum)?(?: payments?)? {_CERTAIN}", means.guarantee),
    (rf"{_SPAN} minimum pay(?:ment|out)s?(?: period)?", means.guarantee),
    (rf"minimum payment (?:period|term)(?: of| is|:)? {_SPAN}", means.guarantee),
    (r"(\d{2,3}) (month)ly payments (?:guarantee|certain)", means.guarantee),
    (rf"{_CERTAIN}(?: for| of| is|:)?(?: the first| at least)? \(?{_SPAN}", means.guarantee),
    (
        rf"temporary(?: life)?(?: annuity)?\W+(?:for )?{_SPAN}",
        lambda *span: {"term_years": means.years(*span)},
    ),
    (rf"{_SPAN} temporary(?: life)?", lambda *span: {"term_years": means.years(*span)}),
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
        r"(?<![\d.])((?!100%)\d+% (?:value|capital) protect\w+"
        r"|(?:value|capital) protect\w+\W+(?!100%)\d+%)",
        means.unclear("refund", UNSUPPORTED),
    ),
    (
        r"(?:cash|lump sum) refund|return of premium"
        r"|(?:100% )?(?:value|capital) protect(?:ed|ion)(?:\W+100%)?",
        {"refund": "cash"},
    ),
    # Lives
    (rf"{_NO} {_SURVIVOR}", {"lives": 1.0}),
    (r"(?:non|not) reducing|no reduction", {"lives": 2.0, "survivor_share": 1.0}),
    (rf"reduc\w+ to {_SHARE}", means.survivor),
    (
        rf"reduc\w+ by {_SHARE}",
        lambda cut: {"lives": 2.0, "survivor_share": round(1 - means.share_of(cut), 12)},
    ),
    (
        r"(?:reduc\w+ )?(?:(?:on|at|upon) )?(?:the )?"
        r"(?:(?:first|1 st|either|any) death|death of either(?: annuitant| life)?)",
        {"reduces_on": "either"},
    ),
    (
        r"(?:reduc\w+ )?(?:(?:on|at|upon) )?(?:the )?"
        r"(?:(?:primary|annuitant|member)(?: annuitant)? death"
        r"|death of (?:the )?(?:primary(?: annuitant)?|annuitant|member))",
        {"reduces_on": "primary"},
    ),
    (
        rf"{_SHARE}(?: of the {_INCOME})? (?:continu\w+|is paid|goes|passes) {_SURVIVOR}",
        means.survivor,
    ),
    (rf"(?:joint(?: life)? and )?{_SHARE} (?:{_SURVIVOR}|{_JOINT}(?! \d+%))", means.survivor),
    (
        rf"(?:{_JOINT}|{_SURVIVOR})(?: of| at| with| receives| gets|:|,| -)? "
        rf"\(?(?=\d\d|\d/|0%|half|2 thirds){_SHARE}",
        means.survivor,
    ),
    (
        rf"(?:{_SEX} )?(?:{_PARTNER}|(wife|husband))(?: is| who is| assumed| to be|,)* "
        rf"\(?({_NUMBER}) year (younger|older)",
        lambda sex, spouse, count, way: {
            **means.person(sex or spouse, prefix="second_"),
            "second_age_gap": float(count) * (-1 if way == "younger" else 1),
        },
    ),
    (
        rf"(?:{_PARTNER}|both)(?: lives| annuitants| is| are| of)*(?: the)? same age|same age",
        {"second_age_gap": 0.0},
    ),
    (rf"{_PERSON} ?(?:and|/|with)(?: a)? ?{_PERSON}", means.couple),
    (
        rf"(?:{_SEX} )?{_PARTNER}(?: is|:|,)? \(?(?:{_SEX},? )?(?:aged? )?{_AGE}{_OLD}",
        lambda *parts: ({**means.person(*parts, prefix="second_"), "lives": 2.0}),
    ),
    (rf"{_SEX} {_PARTNER}", lambda sex: means.person(sex, prefix="second_")),
    (rf"(?:(?:aged?|ages) )?(?<![\d/]){_AGE} ?/ ?{_AGE}(?!/)", means.couple),
    (rf"(?:aged|(?<=joint )ages|(?<=life, )ages) {_AGE} and {_AGE}", means.couple),
    (
        rf"({_JOINT}\W+(?:annuity\W+)?){_SEX} ?(?:and|/) ?{_SEX}",
        lambda _, *sexes: means.couple(*sexes),
    ),
    (
        r"(single|joint) (?:and|or|vs) (?:single|joint)(?: life)?",
        lambda _: ({"lives": Doubt("both single and joint lives are named")}),
    ),
    (r"single life|sl", {"lives": 1.0, "term_years": LIFE}),
    (r"joint li(?:fe|ves)(?: and)?(?: last)?(?: survivor)?", {"lives": 2.0, "term_years": LIFE}),
    (rf"{_JOINT}|last survivor|couples?|2 lives", {"lives": 2.0}),
    (_PERSON, means.person),
    (rf"(?:aged?|age:|age of) {_AGE}{_OLD}(?!,? (?:and |or )?\d\d\b)", means.person),
    (rf"{_AGE} (?:year olds?|year of age|yo)", means.person),
    (r"(males?|females?|m[ae]n|wom[ae]n|unisex|hommes?|femmes?)", means.person),
    (r"gender neutral", {"sex": "unisex"}),
    # Health
    (
        rf"{_NO} (?:a )?smok(?:ers?|ing)|nonsmokers?|(?:good|standard|normal) health|healthy",
        {"health": "standard"},
    ),
    (
        r"standard (?:and|or|vs) (?:smoker|enhanced)|(?:smoker|enhanced) (?:and|or|vs) standard",
        {"health": Doubt("more than one state of health is named")},
    ),
    (r"smokers?(?: plus)?", {"health": "smoker"}),
    (r"enhanced|impaired(?: life)?|(?:medically )?underwritten|ill health", {"health": "enhanced"}),
    # Units and payments
    (
        rf"(?:(?:bi ?)?weekly|fortnightly) {_INCOME}s?|(?:{_INCOME}s?|paid|payable) "
        r"(?:(?:per|a|each) (?:week|fortnight)|weekly|fortnightly)",
        Label(
            problem="weekly and fortnightly incomes cannot be valued. Give a month's or a year's"
        ),
    ),
    (
        r"(?:annual(?:ly)? )?(?:(?:pay ?out|annuity|income|payment) )?"
        r"(?:rates?|yield|pay ?out|income)\W*?(?:in ?|as an? ?)?\(?(?<!\d)(?:%|percentage)"
        r"(?: of (?:the )?(?:premium|purchase price))?"
        r"|(?<![\d/])(?:%|percentage) of (?:the )?(?:premium|purchase price)",
        {"unit": "payout_rate"},
    ),
    (r"(?:annual )?(?:pay ?out rates?|(?:annuity|income) rate)", {"is_rate": 1.0}),
    (rf"(?:paid|payable|payments(?: are)?(?: made)?|pays) {_HOW_OFTEN}", means.frequency),
    (
        rf"{_HOW_OFTEN} (?:payments|install?ments)",
        lambda word: Label(means.frequency(word), means.unit(word) if word[0] == "a" else {}),
    ),
    (
        rf"{_HOW_OFTEN},? (?=(?:in )?(?:advance|arrear))(?:in )?(advance|arrear)s?",
        lambda word, when: ({**means.frequency(word), "timing": when.replace("arrear", "arrears")}),
    ),
    (
        r"in advance|annuity due|(?:start|beginning) of (?:each|the) (?:month|quarter|year)",
        {"timing": "advance"},
    ),
    (r"in arrears?|end of (?:each|the) (?:month|quarter|year)", {"timing": "arrears"}),
    (
        rf"{_HOW_OFTEN}(?: gross| guarantee| lifetime| starting| initial| retirement)* {_INCOME}s?",
        means.unit,
    ),
    (r"(?:per|a|each) month|/ ?month|pcm", {"unit": "monthly_income"}),
    (r"(?:per|each) quarter", {"unit": "quarterly_income"}),
    (
        r"(?<!% )(?:(?:per|each|(?<=income )a) year|per annum)|/ ?year|(?<=income )pa",
        {"unit": "annual_income"},
    ),
    (
        r"(?:guarantee )?(?:life(?:time)? (?:annuit(?:y|ies)|income)|(?<!certain )for life)",
        {"term_years": LIFE},
    ),
    (r"guarantee (?:income|annuity)", {}),
)

# These count only where every word around them is understood too.
LOOSE_PHRASES = compiled(
    (
        rf"(?<!rate )(?<!rate: )(?<!yield )(?<!yield: )(?:fixed )?{_SMALL}{_PERCENT}{_YEARLY}",
        means.escalation,
    ),
    (
        r"(?:paid |payable )?(monthly|quarterly|semiannual|annually)(?! rates| quotes)",
        means.frequency,
    ),
    (r"annual(?! rates| quotes)", Label({}, {"unit": "annual_income"})),
    (r"(?<!: )(?<!, )pm", {"unit": "monthly_income"}),
    (r"(?<!: )(?<!, )pa", {"unit": "annual_income"}),
    (r"(advance|arrears)", lambda when: {"timing": when}),
    (r"(?<!and )g (\d\d?)(?![\d%.])", means.guarantee),
    (r"single", {"lives": 1.0}),
    (r"life(?:time)?", {"term_years": LIFE}),
    (r"contingent", {"reduces_on": "primary"}),
    (r"standard|conventional", Label({}, {"health": "standard"})),
    (r"immediate", Label({}, {"deferral_years": 0.0})),
    (r"inflation", {"indexation": "inflation"}),
    (r"fixed(?! term)", Label({}, {"indexation": "level"})),
    (r"increasing|escalation", {"indexation": "escalating"}),
    (r"([mf]) ?(?:/|and) ?([mf])", means.couple),
    (r"([mf])", means.person),
    (rf"(?=[2-9]\d|100%|\d/){_SHARE}", means.survivor),
    (r"(?<![\d.-])(\d{2,5}[05]00)(?:\.00?)?(?![\d.-])", means.premium),
    (rf"(?:ages? )?(?=[4-9]\d|1[01]\d){_AGE}{_OLD}", means.person),
    (r"(?<![\d/])%", {"unit": "payout_rate"}),
    (r"rate|yield", {"is_rate": 1.0}),
)

# Left over in a title, these show that it names a term without giving its value.
UNFINISHED_PHRASES = compiled(
    (
        r"(deferred(?: income)? annuit(?:y|ies)|qlac)",
        means.unclear("deferral_years", "gives no period"),
    ),
    (
        r"(with (?:a )?guarantee(?: period)?)(?! [a-z])",
        means.unclear("guarantee_years", "gives no period"),
    ),
    (r"((?<!tax )refund)", means.unclear("refund", "does not say cash or installment")),
    (r"(term certain|fixed term)", means.unclear("term_years", "gives no term that can be read")),
)

# Words that add nothing to a product's label.
_FILLER = (
    "a an the and with for of on at to in from as is annuity annuities annuitant spia income "
    "payout payouts payment payments paid payable amount benefit pension rates quote quotes quoted "
    "option only basis premium purchase price pot fund gross initial starting first per invested "
    "investment"
)
FILLER = frozenset(_FILLER.split())
