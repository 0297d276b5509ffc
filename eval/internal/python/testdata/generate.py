#!/usr/bin/env python3
"""Writes seeded expressions with CPython 3.11's answers, for TestAgainstCPython.

    python3 generate.py [SEED [COUNT]] > cpython.tsv

A line is an expression, a tab, then the repr of its value or ! and the name of its exception.
The variables are those of data.json.
"""
import json
import pathlib
import random
import sys
import warnings

assert sys.version_info[:2] == (3, 11)
warnings.simplefilter("ignore")
rng = random.Random(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
COUNT = int(sys.argv[2]) if len(sys.argv) > 2 else 6000
DATA = json.loads(pathlib.Path(__file__).with_name("data.json").read_text("utf-8"))
pick = rng.choice


def maybe(text, chance=0.5):
    return text if rng.random() < chance else ""


def characters(alphabet, most=8):
    return "".join(pick(alphabet) for _ in range(rng.randint(0, most)))


def fraction():
    return pick([
        lambda: repr(round(rng.uniform(-1000, 1000), rng.randint(0, 4))),
        lambda: repr(rng.uniform(-1, 1) * 10.0 ** rng.randint(-20, 22)),
        lambda: repr(rng.randint(-2000, 2000) / 8),
        lambda: f"{rng.randint(0, 99)}.{rng.randint(0, 99):02}5",
        lambda: pick("0.0 -0.0 0.5 2.5 1e16 1e15 1e-4 1e-5 1e100 9.9999999 999999.5 5e-324 .5 1. 1_0.0e1".split()),
    ])()


CASED = "aAbZ ßǆǅǄŉǰΐΣσςΑİıﬁﬃᾳᾼᾷẖéÉ'.-1ªʰ\u0345\u0301ⓐ𐐨ა"
BLANK = "ab,, \t\n\r\x0b\x0c\x1c\x1f\x85\xa0\u2003\u2028\u200b\ufeffé"

# In a form, <rule> stands for one of the LEAVES or for another form of RULES.
LEAVES = {
    "small": lambda: str(rng.randint(-6, 8)),
    "int": lambda: pick([str(rng.randint(-20, 20)), str(rng.randint(-10**7, 10**7)), str(rng.randint(0, 999)),
                         pick("n zero True False 0x1F 0b101 0o17 1_000 p['stock']".split())]),
    "wide": lambda: pick([str(rng.randint(-2**62, 2**62)), str(2**53 + rng.randint(-2, 2)), "id"]),
    "float": lambda: pick([fraction(), fraction(), fraction(), "price", "p['price']"]),
    "special": lambda: pick(["float('inf')", "float('-inf')", "float('nan')", "-0.0"]),
    "str": lambda: pick([repr(characters("abc é€😀")), repr(characters("ab")), pick(["name", "p['name']", "''"])]),
    "short": lambda: repr(characters("ab é", 2)),
    "cased": lambda: repr(characters(CASED)),
    "blank": lambda: repr(characters(BLANK, 10)),
    "quoted": lambda: repr(characters("a'\"\\\n\t\0\x7f\xa0\xadé€😀\u2028\U000e0001")),
    "numeral": lambda: repr(maybe(pick(" \t\x1c\xa0"), .2) + maybe(pick("+-"), .3) + pick([
        characters("0123456789", 6), characters("0019_.e-", 5), characters("12٣５²", 3), fraction(),
        pick("inf Infinity NaN infin 0x1f 0x_1f 0b11 0o7 0x1p3 1e999 z 1,5 00 01".split())]) + maybe(" ", .2)),
    "bound": lambda: pick(["", "", "None", str(rng.randint(-9, 9)), str(rng.randint(-3, 3)), str(rng.randint(0, 4))]),
    "cmp": lambda: pick("== != < <= > >=".split()),
    "op": lambda: pick("+ - * / // %".split()),
    "ints": lambda: pick([str([rng.randint(-3, 5) for _ in range(rng.randint(0, 6))]), "xs"]),
    "strs": lambda: pick([str([characters("abBé", 3) for _ in range(rng.randint(0, 4))]), "p['tags']"]),
    "ties": lambda: "[" + ", ".join(pick("1 1.0 True 0 0.0 -0.0 False 2 2.0".split()) for _ in range(rng.randint(2, 24))) + "]",
    "dict": lambda: pick(["p", "{}", "{'a': 1, 'b': 2}", "{'b': 2.0, 'a': True}", "{1: 'x', 1.0: 'y', '1': 'z'}",
                          "{(1, 'a'): 0, None: 1, 2.5: 2}"]),
    "key": lambda: pick("'a' 'name' 'none' '1' 1 True 1.0 None 2.5 (1,'a') [] '' 0".split()),
    "spec": lambda: (maybe(maybe(pick("*0 é")) + pick("<>^="), .3) + maybe(pick("+- "), .25) + maybe("z", .07)
                     + maybe("#", .15) + maybe("0", .3) + maybe(str(rng.randint(1, 16))) + maybe(pick(",,_"), .3)),
    "precision": lambda: maybe("." + str(pick([0, 1, 2, 2, 3, 6, 12, 17, 25])), .7),
    "ftype": lambda: maybe(pick("eEfffFgG%n"), .8),
    "itype": lambda: maybe(pick("ddboxXnf"), .8),
    "flags": lambda: characters("-+ #00", 2) + maybe(str(rng.randint(1, 12))),
    "pfloat": lambda: pick("effFEgGdsr"),
    "pint": lambda: pick("ddiuoxXfsg"),
    "junk": lambda: repr(characters(pick(["%%sd(a).*5-lc", "{{{}}}0a:![].r>3"]), 7)),
    "body": lambda: characters(["{", "}", "{{", "}}", "{n", "{n}", ":", "!r", "=", " ", "3", "\\n", "\\x41", "\\101", "\\q", "\\u00e9", "\\\\"], 5),
    "token": lambda: pick("1 0 2.5 n xs 'a' ( ) [ ] , : + - * ** not and or if else in is < == None .".split()),
    "any": lambda: pick("None True 0 -3 2.5 '' 'ab' [] [1] () (1,) (1,2) {} p xs range(3) price name".split()),
}
RULES = {
    "int": ["(<int> + <int>)", "(<int> - <int>)", "(<small> * <int>)", "(<int> // <int>)", "(<int> % <int>)", "-<int>",
            "(<small>) ** 3", "abs(<int>)", "len(<str>)", "len(<ints>)", "sum(<ints>)", "round(<int>, <small>)",
            "int(<small> * 1.7)", "round(<small> / 2)", "max(<int>, <int>, <int>)", "min(<ints>, default=<int>)",
            "(<int> if <bool> else <int>)", "(<int> or <int>)", "(<int> and <int>)", "(<ints>)[<small>]"],
    "float": ["(<float> <op> <float>)", "(<float> <op> <int>)", "(<int> / <int>)", "abs(<float>)", "-<float>",
              "round(<float>, <small>)", "float(<int>)", "sum([<float>, <float>, <int>])", "min(<float>, <float>)"],
    "bool": ["(<int> <cmp> <float>)", "(<small> <cmp> <small> <cmp> <small>)", "(<str> <cmp> <str>)", "(not <any>)",
             "(<ints> <cmp> <ints>)", "(<short> in <str>)", "(<small> not in <ints>)", "any(<ints>)", "(<any> is None)",
             "all(x > <small> for x in <ints>)", "bool(<str>)", "(<any> is not True)"],
    "str": ["(<str> + <str>)", "(<str> * <small>)", "str(<float>)", "str(<any>)", "<str>[<bound>:<bound>]",
            "<short>.join(<strs>)", "<str>.upper()", "<str>.strip()", "(<str> or <str>)"],
    "ints": ["(<ints> + <ints>)", "(<ints> * <small>)", "sorted(<ints>)", "list(<range>)", "list(reversed(<ints>))",
             "[x * <small> for x in <ints> if x <cmp> <small>]", "[n + x for x in <ints> for n in (x + n2 for n2 in xs[:2])]",
             "[a - b for a, b in zip(<ints>, <ints>)]", "[i * x for i, x in enumerate(<ints>, <small>)]",
             "[n for n in (n + x for x in <ints>)]", "[x for x in <ints> for x in range(x % 3)]"],
    "strs": ["<str>.split()", "list(<str>)", "sorted(<strs>, reverse=True)", "[s.title() for s in <strs> if s]"],
    "ofx": ["-x", "x % 3", "abs(x - n)", "(x % 2, -x)", "str(x)", "x if x else None", "1 / x", "[x > 0]",
            "min(xs, key=lambda y: abs(x - y))", "sum(x * y for y in xs)", "max(xs, key=lambda x: -x) * x"],
    "range": ["range(<small>)", "range(<small>, <small>)", "range(<small>, <small>, <small>)"],
}
TOP = """
<int> | <int> | <float> | <float> | <bool> | <bool> | <str> | <ints> | <ints> | <strs>
<float> // <float> | <float> % <float> | round(<float>, <small>) | round(<float>, 2) | round(<small> + .5) | <special> <op> <float>
<wide> / <wide> | <wide> // <int> | <wide> % <int> | <wide> <cmp> float(<wide>) | round(<wide>, <small>) | <float> <op> <special>
abs(<float>) ** (<small> / 3) | (<float>) ** <small> | <small> ** <small> | (<small>) ** <special> | (<special>) ** <small>
format(<float>, '<spec><precision><ftype>') | format(<float>, '<spec><precision><ftype>') | format(<float>, '<precision><ftype>')
format(<int>, '<spec><itype>') | format(<int>, '<spec><itype>') | format(<special>, '<spec><precision><ftype>')
format(<str>, '<spec><precision>') | format(<any>, '<spec>') | format(abs(<small>) + 65, '<spec>c')
f'{price * <small>:<spec><precision><ftype>}' | f'{name!r:^{n + <small>}}|{xs}{{{n=}}}' | f'{name!a}' '<body>' | f'<body>' | rf'<body>'
'{} {:<spec>}'.format(<any>, <int>) | '{1}{0[0]}{a:{w}}'.format(<ints>, <any>, a=<float>, w=<small>) | <junk>.format(xs, 2, a='b')
'%<flags><precision><pfloat>' % <float> | '%<flags><precision><pint>' % <int> | '%<flags><precision><pfloat>' % <special>
'%<flags><precision>s|%r|%a' % (<str>, <quoted>, <quoted>) | '%*.*f' % (<small>, <small>, <float>) | '%(name)s %(price).1f%%' % <dict>
<junk> % <any> | <junk> % {'a': 65} | '%s' % <any> | <quoted> | [<quoted>, (<any>,), {<key>: <any>}]
<cased>.upper() | <cased>.lower() | <cased>.title() | <cased>.capitalize() | <numeral>.isdigit() | <numeral>.zfill(<small>)
<blank>.strip() | <blank>.lstrip() | <blank>.rstrip(<blank>) | <str>.strip(<short>) | <blank>.split() | <blank>.split(None, <small>)
<blank>.split(',', maxsplit=<small>) | <str>.split(<short>) | <blank>.splitlines() | <blank>.splitlines(True)
<str>.find(<short>, <small>) | <str>.rfind(<short>, <small>, <small>) | <str>.index(<short>) | <str>.count(<short>, <small>, <small>)
<str>.startswith(<short>, <small>) | <str>.endswith((<short>, <short>), None, <small>) | <str>.replace(<short>, <short>)
<str>.replace(<short>, '-', <small>) | int(<numeral>) | float(<numeral>) | int(<numeral>, 0) | int(<numeral>, 16)
<str>[<small>] | <str>[<bound>:<bound>:<bound>] | <ints>[<bound>:<bound>:<bound>] | (1, 2, 3, 4)[<bound>:<bound>:<bound>]
<range>[<bound>:<bound>:<bound>] | list(reversed(<range>)) | <small> in <range> | <range> == <range> | <range>[<small>]
sorted(<ties>) | sorted(<ties>, reverse=True) | (min(<ties>), max(<ties>)) | sorted(zip(<strs>, <ties>)) | <ties>.count(<small>)
<ints>.index(<small>, <small>) | <dict>[<key>] | <dict>.get(<key>, <any>) | <key> in <dict> | <dict> == <dict> | list(<dict>.items())
[(v, k) for k, v in <dict>.items()] | (len(<dict>.keys()), bool(<dict>.values()), list(reversed(<dict>))) | [b for a, b in <strs>]
<any> <op> <any> | <any> <cmp> <any> | <any> in <any> | (<any>)[<any>] | (len(<any>), list(<any>)) | sum(<any>, <any>) | max(<any>)
round(<any>) | int(<any>) | float(<any>) | sorted([<any>, <any>]) | (<any>).count(<any>) | -<any> | ''.join(<any>)
sorted(<ints>, key=lambda x: <ofx>) | sorted(<ties>, key=lambda x: <ofx>, reverse=<bool>) | sorted(<strs>, key=lambda s: (len(s), s.lower()))
min(<ints>, key=lambda x: <ofx>, default=<any>) | max(<ties>, key=lambda x: <ofx>) | max(<int>, <float>, <small>, key=lambda x: <ofx>)
[sorted(xs, key=lambda n: n * x % 3) for x in <ints>] | sorted([<any>, <any>], key=lambda v: <any>) | sorted(<ints>, key=None)
grouped(<ties>, lambda x: <ofx>) | grouped(<strs>, key=lambda s: s[:1]) | unique(<ties>) | unique(<ints>, lambda x: <ofx>) | unique([<any>, <any>])
<token> <token> <token> | <token> <token> <token> <token> <token> | -<small> ** 2 <op> <small> <op> -<small> <cmp> <small> or not <small>
"""
FORMS = [form.strip() for line in TOP.strip().splitlines() for form in line.split(" | ")]


def expand(form, depth):
    """Replaces each <rule> of a form with a leaf or, while depth lasts, with another form."""
    out = ""
    while "<" in form:
        before, _, rest = form.partition("<")
        rule, _, form = rest.partition(">")
        if rule in RULES and (rule not in LEAVES or depth > 0 and rng.random() < 0.45):
            out += before + expand(pick(RULES[rule]), depth - 1)
        else:
            out += before + LEAVES[rule]()
    return out + form


def grouped(items, key):
    groups = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return [{"key": k, "value": v} for k, v in groups.items()]


def unique(items, key=None):
    return [group["value"][0] for group in grouped(items, key or (lambda item: item))]


def answer(source):
    try:
        return repr(eval(source, dict(DATA, grouped=grouped, unique=unique)))
    except Exception as error:
        return "!" + type(error).__name__


def main():
    sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    seen = set()
    while len(seen) < COUNT:
        source = expand(pick(FORMS), 2)
        if source not in seen and len(result := answer(source)) < 400:
            seen.add(source)
            print(source, result, sep="\t")


main()
