"""Imported before the firmware on CPython, this holds it to the Pico's numbers.

The MicroPython build that the tests use has 63-bit ints and double floats. Here every arithmetic
result in the firmware is checked: no float anywhere, and 31 bits at most while the heap is locked.
"""

import ast
import builtins
import importlib.machinery

from standin.heap import unlocked


def checked(value):
    if isinstance(value, float):
        raise SystemError(f"the firmware made the float {value}")
    if unlocked.locked and isinstance(value, int) and not -(1 << 30) <= value < 1 << 30:
        raise SystemError(f"{value} does not fit a small int")
    return value


def _call(node):
    return ast.Call(ast.Name("_checked", ast.Load()), [node], [])


class Checking(ast.NodeTransformer):
    def visit_BinOp(self, node):
        return _call(self.generic_visit(node))

    def visit_AugAssign(self, node):
        result = ast.parse(ast.unparse(node.target), mode="eval").body
        return [self.generic_visit(node), ast.Expr(_call(result))]


def get_code(loader, name, original=importlib.machinery.SourceFileLoader.get_code):
    if not name.startswith("fieldprobe_firmware"):
        return original(loader, name)
    tree = ast.fix_missing_locations(Checking().visit(ast.parse(loader.get_source(name))))
    return compile(ast.unparse(tree), loader.path, "exec")


builtins._checked = checked
importlib.machinery.SourceFileLoader.get_code = get_code
