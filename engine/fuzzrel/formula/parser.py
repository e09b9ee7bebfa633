"""Reads the text of a formula into terms, or says where and why it cannot be read."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from fuzzrel.core.errors import suggestion

MAX_FORMULA_LENGTH = 100_000
MAX_DEPTH = 100

_ONE_ARGUMENT = "sqrt exp expm1 log log1p log10 sin cos tan asin acos atan sinh cosh tanh radians degrees abs floor"
FUNCTIONS = (*_ONE_ARGUMENT.split(), "min", "max", "where")
RESERVED = frozenset((*FUNCTIONS, "t", "pi", "and", "or", "not"))

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<sign>\*\*|<=|>=|[-+*/^(),<>])"
    r"|(?P<word>[^\s\-+*/^(),<>=!.;:%&|'\"\[\]{}]+)|(?P<other>\S)"
)
_COMPARISONS = ("<", "<=", ">", ">=")
_PRECEDENCE = {"or": 1, "and": 2, **dict.fromkeys(_COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6, "^": 8}
_NOT_PRECEDENCE = 3
_SIGN_PRECEDENCE = 7


class FormulaError(ValueError):
    """A fault in a formula, with the span of characters that it concerns."""

    def __init__(self, cause: str, start: int = 0, end: int = 0) -> None:
        super().__init__(cause)
        self.start, self.end = start, end


class Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


class Term(NamedTuple):
    """A number, a name, or an operator on earlier terms."""

    operator: str
    operands: tuple[int, ...] = ()
    text: str = ""


@dataclass(frozen=True)
class Formula:
    """Terms in the order of evaluation. A condition is written as its margin, positive where it holds."""

    terms: tuple[Term, ...]
    is_condition: bool
    names: tuple[Token, ...]


def is_name(text: str) -> bool:
    return text.isidentifier() and text not in RESERVED


def tokens(text: str) -> list[Token]:
    found = _TOKEN.finditer(text.replace("−", "-"))
    return [Token(str(m.lastgroup), "^" if m[0] == "**" else m[0], m.start(), m.end()) for m in found]


def renamed(text: str, renames: Mapping[str, str]) -> str:
    """The same text with some names replaced."""
    for token in reversed(tokens(text)):
        if token.kind == "word" and token.text in renames:
            text = text[: token.start] + renames[token.text] + text[token.end :]
    return text


@lru_cache(maxsize=4096)
def parse(text: str) -> Formula:
    if len(text) > MAX_FORMULA_LENGTH:
        raise FormulaError(f"the formula is longer than {MAX_FORMULA_LENGTH:,} characters")
    return _Parser(text).formula()


class _Operand(NamedTuple):
    term: int
    is_condition: bool


class _Parser:
    """Precedence climbing. Only brackets and prefix operators recurse, so a long sum is no deeper than a short one."""

    def __init__(self, text: str) -> None:
        # The unread tokens, as a stack with the next one on top.
        self.ahead = [Token("end", "", len(text), len(text)), *reversed(tokens(text))]
        self.terms: list[Term] = []
        self.names: list[Token] = []
        self.depth = 0

    def formula(self) -> Formula:
        if self.ahead[-1].kind == "end":
            raise FormulaError("a value is needed")
        result = self.expression(0)
        if self.ahead[-1].kind != "end":
            raise self.unexpected(self.ahead[-1], "an operator")
        return Formula(tuple(self.terms), result.is_condition, tuple(self.names))

    def expression(self, min_precedence: int) -> _Operand:
        """Reads on while the operators have a precedence above `min_precedence`."""
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.fault(self.ahead[-1], f"the formula is nested more than {MAX_DEPTH} deep")
        left = self.operand()
        while _PRECEDENCE.get(self.ahead[-1].text, -1) > min_precedence:
            left = self.comparison(left) if self.ahead[-1].text in _COMPARISONS else self.binary(left)
        self.depth -= 1
        return left

    def binary(self, left: _Operand) -> _Operand:
        """On margins, `and` is the minimum and `or` the maximum. `^` groups from the right."""
        token = self.ahead.pop()
        right = self.expression(_SIGN_PRECEDENCE - 1 if token.text == "^" else _PRECEDENCE[token.text])
        logical = token.text in ("and", "or")
        self.require(token, logical, left, right)
        return self.add({"and": "min", "or": "max"}.get(token.text, token.text), left, right, is_condition=logical)

    def comparison(self, left: _Operand) -> _Operand:
        """A chain such as a < b < c means a < b and b < c."""
        result = None
        while self.ahead[-1].text in _COMPARISONS:
            token = self.ahead.pop()
            right = self.expression(_PRECEDENCE[token.text])
            self.require(token, False, left, right)
            pair = (left, right) if token.text[0] == "<" else (right, left)
            margin = self.add(token.text.replace(">", "<"), *pair, is_condition=True)
            result = self.add("min", result, margin, is_condition=True) if result else margin
            left = right
        assert result
        return result

    def operand(self) -> _Operand:
        token = self.ahead.pop()
        if token.kind == "number":
            if math.isinf(float(token.text)):
                raise self.fault(token, f"{token.text[:30]} overflows")
            return self.add("number", text=token.text)
        if token.text in ("-", "+", "not"):
            inner = self.expression(_NOT_PRECEDENCE if token.text == "not" else _SIGN_PRECEDENCE)
            self.require(token, token.text == "not", inner)
            return inner if token.text == "+" else self.add("negate", inner, is_condition=inner.is_condition)
        if token.text == "(":
            inner = self.expression(0)
            self.close(token)
            return inner
        if not token.text.isidentifier() or token.text in ("and", "or"):
            raise self.unexpected(token, "a number or a name")
        if token.text in FUNCTIONS or self.ahead[-1].text == "(":
            return self.call(token)
        if token.text == "pi":
            return self.add("number", text=repr(math.pi))
        self.names.append(token)
        return self.add("name", text=token.text)

    def call(self, name: Token) -> _Operand:
        if name.text not in FUNCTIONS:
            hint = '; the natural logarithm is "log"' if name.text == "ln" else suggestion(name.text, FUNCTIONS)
            raise self.fault(name, f'there is no function "{name.text}"{hint}')
        if self.ahead[-1].text != "(":
            raise self.fault(name, f'"{name.text}" is a function and needs brackets: {name.text}(…)')
        opening = self.ahead.pop()
        arguments = [self.expression(0)]
        while self.ahead[-1].text == ",":
            self.ahead.pop()
            arguments.append(self.expression(0))
        self.close(opening)
        if name.text == "where":
            if [argument.is_condition for argument in arguments] != [True, False, False]:
                raise self.fault(name, '"where" takes a condition and two numbers')
            return self.add("where", *arguments)
        self.require(name, False, *arguments)
        if name.text in ("min", "max"):
            if len(arguments) < 2:
                raise self.fault(name, f'"{name.text}" takes two or more arguments')
            result = arguments[0]
            for argument in arguments[1:]:
                result = self.add(name.text, result, argument)
            return result
        if len(arguments) != 1:
            raise self.fault(name, f'"{name.text}" takes one argument')
        return self.add(name.text, *arguments)

    def close(self, opening: Token) -> None:
        if self.ahead[-1].kind == "end":
            raise self.fault(opening, f"the bracket at character {opening.start + 1} is never closed")
        if self.ahead[-1].text != ")":
            raise self.unexpected(self.ahead[-1], 'an operator or ")"')
        self.ahead.pop()

    def add(self, operator: str, *operands: _Operand, text: str = "", is_condition: bool = False) -> _Operand:
        self.terms.append(Term(operator, tuple(operand.term for operand in operands), text))
        return _Operand(len(self.terms) - 1, is_condition)

    def require(self, token: Token, conditions: bool, *operands: _Operand) -> None:
        if any(operand.is_condition != conditions for operand in operands):
            wanted = "conditions such as a < b, not numbers" if conditions else "numbers, not conditions"
            raise self.fault(token, f'"{token.text}" works on {wanted}')

    def unexpected(self, token: Token, wanted: str) -> FormulaError:
        if token.kind == "end":
            return FormulaError(f"the formula ends where {wanted} should follow", token.start - 1, token.end)
        return self.fault(token, f'expected {wanted} at character {token.start + 1}, not "{token.text[:30]}"')

    @staticmethod
    def fault(token: Token, cause: str) -> FormulaError:
        return FormulaError(cause, token.start, token.end)
