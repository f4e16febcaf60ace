"""Equations as MathML, from the same tree that is evaluated."""

import unicodedata
from xml.sax.saxutils import escape

from labuncert.engine.syntax import Call, Chain, Equation, Expression, Name, Negation, Number, Power, Subscript

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"
)
_GREEK = {
    spelling: unicodedata.lookup(f"GREEK {case} LETTER {name.replace('lambda', 'lamda')}")
    for name in _GREEK_NAMES.split()
    for spelling, case in ((name, "SMALL"), (name.capitalize(), "CAPITAL"))
}
_SIGNS = {"+": "+", "-": "−", "*": "·"}


def split_symbol(name: str) -> tuple[str, str]:
    """A name as a symbol and its subscript.

    >>> split_symbol("rho_water"), split_symbol("dtheta")
    (('ρ', 'water'), ('dθ', ''))
    """
    base, _separator, subscript = name.partition("_")
    if not base or not subscript:
        base, subscript = name, ""
    if base.startswith("d") and base[1:] in _GREEK:
        return "d" + _GREEK[base[1:]], subscript.replace("_", ",")
    return _GREEK.get(base, base), subscript.replace("_", ",")


def equation_mathml(equation: Equation) -> str:
    return f'<math display="block">{_row(_symbol(equation.name), _sign("="), _node(equation.expression))}</math>'


def _row(*parts: str) -> str:
    return f"<mrow>{''.join(parts)}</mrow>"


def _sign(text: str) -> str:
    return f"<mo>{text}</mo>"


def _fenced(inner: str, marks: str = "()") -> str:
    return _row(_sign(marks[0]), inner, _sign(marks[1]))


def _symbol(name: str) -> str:
    base, subscript = split_symbol(name)
    symbol = f'<mi mathvariant="italic">{escape(base)}</mi>'
    return f"<msub>{symbol}<mtext>{escape(subscript)}</mtext></msub>" if subscript else symbol


def _is_sum(expression: Expression) -> bool:
    return isinstance(expression, Negation) or (isinstance(expression, Chain) and expression.rest[0][0] in "+-")


def _term(expression: Expression) -> str:
    return _fenced(_node(expression)) if _is_sum(expression) else _node(expression)


def _base(expression: Expression) -> str:
    plain = isinstance(expression, Name | Call | Subscript) or (
        isinstance(expression, Number) and "e" not in expression.text.lower()
    )
    return _node(expression) if plain else _fenced(_node(expression))


def _node(expression: Expression) -> str:
    match expression:
        case Number(text):
            mantissa, _separator, power = text.lower().replace("_", "").replace("-", "−").partition("e")
            scale = f"{_sign('×')}<msup><mn>10</mn><mn>{power}</mn></msup>" if power else ""
            return _row(f"<mn>{mantissa}</mn>", scale)
        case Name(name):
            return _symbol(name)
        case Negation(operand=operand):
            return _row(_sign("−"), _term(operand))
        case Power(base=base, exponent=exponent):
            return f"<msup>{_row(_base(base))}{_row(_node(exponent))}</msup>"
        case Chain():
            return _chain(expression)
        case Call(function="sqrt", arguments=(argument,)):
            return f"<msqrt>{_node(argument)}</msqrt>"
        case Call(function="abs", arguments=(argument,)):
            return _fenced(_node(argument), "||")
        case Call(function=function, arguments=arguments):
            name = "ln" if function == "log" else function
            return _row(f"<mtext>{escape(name)}</mtext>", _fenced(_row(_sign(",").join(map(_node, arguments)))))
        case Subscript(series=series, bounds=bounds):
            inner = "<mtext>:</mtext>".join(_node(bound) if bound else "" for bound in bounds)
            return _row(_base(series), _fenced(_row(inner), "[]"))


def _chain(chain: Chain) -> str:
    if _is_sum(chain):
        return _row(_node(chain.first), *(_sign(_SIGNS[sign]) + _term(term) for sign, term in chain.rest))
    above = [chain.first, *(term for sign, term in chain.rest if sign == "*")]
    below = [term for sign, term in chain.rest if sign == "/"]

    def product(factors: list[Expression]) -> str:
        return _row(_node(factors[0]) if len(factors) == 1 else _sign(_SIGNS["*"]).join(map(_term, factors)))

    return f"<mfrac>{product(above)}{product(below)}</mfrac>" if below else product(above)
