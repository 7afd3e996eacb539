"""Find what a template types in that should follow from the results: numbers and judgements."""

import re
from collections import defaultdict

import jinja2
from jinja2 import nodes

NUMBER = (
    r"(?<![\w.])\d+(?:\.\d+)?|\b(?:zero|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve"
    r"|(?:thir|four|fif|six|seven|eigh|nine)teen|(?:twen|thir|for|fif|six|seven|eigh|nine)ty"
    r"|hundred|thousand|million|dozen|half|halves|halved|twice|double[sd]?|triple[sd]?"
    r"|third|quarter|fifth|tenth|hundredth|orders? of magnitude)(?:s|fold)?\b"
)
JUDGEMENT = (
    r"\b(?:level|ties?|beats?|outperforms?|ahead|behind|better|best|worse|worst|faster|fastest"
    r"|slower|slowest|nearly|about as|as good|(?:more|less|most|least) accurate)\b"
)
# Formulas, code, links, quotations (which check-preprint verifies), references and years.
NOT_PROSE = (
    r"## References.*|<style>.*</style>|<[^>]*>|`.*?`|\$\$.*?\$\$|\$.*?\$|\]\(.*?\)|\".*?\"",
    r"(?:Figs?|Tables?|Eqs?)\.?\s\d+(?:(?:-|\sand\s)\d+)?|\b(?:19|20)\d\d\b|\n\d\. ",
)
FORMAT = re.compile(r"%?#?(\.\d)?[fg]")
PER_CENT = 100
HOLE = "{}"  # stands for a computed value


def _bindings(tree):
    """Return the expressions that each name may stand for."""
    bound = defaultdict(list)

    def bind(target, value):
        if isinstance(target, nodes.Tuple):
            parts = value.items if isinstance(value, nodes.Tuple) else [value] * len(target.items)
            for pair in zip(target.items, parts, strict=True):
                bind(*pair)
        else:
            bound[target.name].append(value)

    for node in tree.find_all((nodes.Assign, nodes.For)):
        bind(node.target, node.node if isinstance(node, nodes.Assign) else node.iter)
    for node in tree.find_all(nodes.With):
        for pair in zip(node.targets, node.values, strict=True):
            bind(*pair)
    macros = {macro.name: macro for macro in tree.find_all(nodes.Macro)}
    for macro in macros.values():
        for pair in zip(macro.args[::-1], macro.defaults[::-1], strict=False):
            bind(*pair)
    for call in tree.find_all(nodes.Call):
        if macro := macros.get(getattr(call.node, "name", None)):
            for pair in zip(macro.args, call.args, strict=False):
                bind(*pair)
            for keyword in call.kwargs:
                bound[keyword.key].append(keyword.value)
    return bound


def _sources(node, bound):
    """Return the parts of an expression whose value can reach the page. Keys and tests cannot."""
    match node:
        case nodes.Name():
            return bound.pop(node.name, [])  # each is followed once
        case nodes.Mul(left=nodes.Const(value=factor)) if factor == PER_CENT:
            return [node.right]
        case nodes.Sub(left=nodes.Div(), right=nodes.Const(value=1)):  # a ratio's excess
            return [node.left]
        case nodes.Filter(name="format" | "default"):
            return [node.node, *node.args]
        case nodes.Call(node=nodes.Getattr(attr="get" | "format")):
            return [node.node, *node.args]
        case nodes.Filter() | nodes.Call() | nodes.Getattr() | nodes.Getitem():
            return [node.node]
        case nodes.CondExpr():
            return [part for part in (node.expr1, node.expr2) if part]
        case nodes.Compare() | nodes.Test():
            return []
    return list(node.iter_child_nodes())


def _texts(node, bound):
    """Yield each constant that an expression can print, and whether a test goes with it."""
    if isinstance(node, nodes.Const) and not FORMAT.fullmatch(str(node.value)):
        yield str(node.value), False
    elif isinstance(node, nodes.Call) and getattr(node.node, "name", None) == "says":
        words, condition = node.args
        is_tested = any(True for _ in condition.find_all(nodes.Name))
        yield from ((text, is_tested) for text, _ in _texts(words, bound))
    else:
        for source in _sources(node, bound):
            yield from _texts(source, bound)


def typed_in(source, allowed=()):
    """Return each number, and each judgement without a test, that is in no `allowed` phrase."""
    tree = jinja2.Environment().parse(source)
    bound, prose, constants = _bindings(tree), "", []
    for output in tree.find_all(nodes.Output):
        for node in output.nodes:
            if isinstance(node, nodes.TemplateData):
                prose += node.data
            else:
                prose += HOLE
                constants += _texts(node, bound.copy())
    found = []
    for text, is_tested in [(prose, False), *constants]:
        for pattern in NOT_PROSE:
            text = re.sub(pattern, " ", text, flags=re.S)
        text = " ".join(text.split())
        for phrase in allowed:
            text = text.replace(phrase, " ")
        pattern = NUMBER if is_tested else f"{NUMBER}|{JUDGEMENT}"
        matches = re.finditer(pattern, text, re.I)
        found += [text[max(m.start() - 25, 0) : m.end() + 25] for m in matches]
    return found
