"""A strict interpreter of the Structured Text that Timeway writes, over the tree of a parser that is not ours.

It fails on what a compiler would refuse or a PLC trip over: a name not declared or declared twice, mixed types,
a constant or an input that is assigned to, an index out of range, and a DINT that overflows.
"""

import math
import operator
import re
from itertools import product

import tree_sitter
import tree_sitter_iec61131_3_st

_PARSER = tree_sitter.Parser(tree_sitter.Language(tree_sitter_iec61131_3_st.language()))
_ZEROS = {"BOOL": False, "DINT": 0, "WSTRING": ""}
_OPERATORS = {
    "AND": (bool, operator.and_),
    "OR": (bool, operator.or_),
    "+": (int, operator.add),
    "-": (int, operator.sub),
    "*": (int, operator.mul),
    "/": (int, lambda a, b: math.trunc(a / b)),
    "MOD": (int, lambda a, b: int(math.fmod(a, b))),
    "=": (int, operator.eq),
    "<>": (int, operator.ne),
    "<": (int, operator.lt),
    "<=": (int, operator.le),
    ">": (int, operator.gt),
    ">=": (int, operator.ge),
}


def function_blocks(source):
    root = _PARSER.parse(source).root_node
    assert not root.has_error
    blocks = [FunctionBlock(node) for node in _parts(root)]
    assert len({block.name.upper() for block in blocks}) == len(blocks)
    return blocks


def _parts(node):
    return [child for child in node.named_children if child.type != "comment"]


def _fields(node, name):
    return [child for child in node.children_by_field_name(name) if child.is_named and child.type != "comment"]


def _identifier(node):
    name = node.text.decode()
    assert re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name) and len(name) <= 32, name
    return name


def _typed(value, kind):
    assert type(value) is kind, (value, kind)
    assert kind is not int or -(2**31) <= value < 2**31
    return value


def _string(literal):
    assert re.fullmatch(r'"([ !#%-~]|\$[0-9A-F]{4})*"', literal), literal
    units = re.sub(r"\$(.{4})", lambda code: chr(int(code[1], 16)), literal[1:-1])
    assert len(units) <= 80 and "\0" not in units
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


class FunctionBlock:
    """Calling it is one scan. `cells` has each variable's values by index, which is () unless it is an array."""

    def __init__(self, node):
        assert node.type == "function_block_declaration"
        self.name = _identifier(node.child_by_field_name("name"))
        self.cells, self._read_only = {}, set()
        for section in (part for part in _parts(node) if part.type.startswith("var_")):
            constant = any(part.text == b"CONSTANT" for part in _parts(section))
            for declaration in (part for part in _parts(section) if part.type == "variable_declaration"):
                self._declare(declaration, constant or section.type == "var_input")
        self._body = self._statements(node, "body")

    def __call__(self):
        self._body()

    def __getitem__(self, key):
        name, *index = key if isinstance(key, tuple) else (key,)
        return self.cells[name][tuple(index)]

    def __setitem__(self, key, value):
        name, *index = key if isinstance(key, tuple) else (key,)
        self.cells[name][tuple(index)] = _typed(value, type(self[key]))

    def _declare(self, node, read_only):
        kind = node.child_by_field_name("type")
        ranges = [[int(bound.text) for bound in _parts(each)] for each in _fields(kind, "range")]
        assert all(low <= high for low, high in ranges)
        indices = list(product(*(range(low, high + 1) for low, high in ranges)))
        zero = _ZEROS[(kind.child_by_field_name("element_type") or kind).text.decode()]
        values = [_typed(self._expression(each)(), type(zero)) for each in _fields(node, "initial_value")]
        for name in map(_identifier, _fields(node, "names")):
            assert name.upper() not in map(str.upper, self.cells), name
            self.cells[name] = dict(zip(indices, values or [zero] * len(indices), strict=True))
            if read_only:
                self._read_only.add(name)

    def _statements(self, node, field):
        steps = [self._statement(each) for each in _fields(node, field) if each.type != "empty_statement"]
        return lambda: [step() for step in steps]

    def _statement(self, node):
        field = node.child_by_field_name
        if node.type == "assignment_statement":
            store, value = self._store(field("left")), self._expression(field("right"))
            return lambda: store(value())
        if node.type == "for_statement":
            store, body = self._store(field("control")), self._statements(node, "body")
            first, last = self._expression(field("start")), self._expression(field("end"))
            assert not field("step")
            return lambda: [(store(count), body()) for count in range(first(), last() + 1)]
        assert node.type == "if_statement", node.type
        branches = [(self._expression(field("condition")), self._statements(node, "consequence"))]
        for clause in (part for part in _parts(node) if part.type in ("elsif_clause", "else_clause")):
            condition = clause.child_by_field_name("condition")
            branches.append(
                (self._expression(condition) if condition else lambda: True, self._statements(clause, "body"))
            )
        return lambda: next((body for holds, body in branches if _typed(holds(), bool)), lambda: None)()

    def _place(self, node):
        name = (node.child_by_field_name("object") or node).text.decode()
        indices = [self._expression(each) for each in _fields(node, "index")]
        return name, self.cells[name], lambda: tuple([_typed(index(), int) for index in indices])

    def _store(self, node):
        name, cells, index = self._place(node)
        assert name not in self._read_only, name
        return lambda value: cells.update({index(): _typed(value, type(cells[index()]))})

    def _expression(self, node):
        field, text = node.child_by_field_name, node.text.decode()
        match node.type:
            case "identifier" | "index_expression":
                _, cells, index = self._place(node)
                return lambda: cells[index()]
            case "parenthesized_expression":
                return self._expression(*_parts(node))
            case "unary_expression":
                operand = self._expression(field("operand"))
                if text.startswith("-"):
                    return lambda: -_typed(operand(), int)
                assert text.startswith("NOT ")
                return lambda: not _typed(operand(), bool)
            case "binary_expression":  # both sides are evaluated, as the standard allows
                kind, apply = _OPERATORS[next(part.text.decode() for part in node.children if not part.is_named)]
                left, right = self._expression(field("left")), self._expression(field("right"))
                return lambda: _typed(value := apply(_typed(left(), kind), _typed(right(), kind)), type(value))
        value = {"integer_literal": int, "boolean_literal": "TRUE".__eq__, "string_literal": _string}[node.type](text)
        return lambda: value
