"""A program that writes, as JSON, the functions and classes that a user's files declare.

It runs by itself, in the sandbox, as libclang may crash on what it is given. Its argument is a file
that lists the sources, each with its flags. It writes one line for each, and reads past errors.
declarations.py says what the fields mean.
"""

import contextlib
import ctypes
import json
import os
import sys
from typing import Any, Iterator, Optional

from clang import cindex

Kind, TypeKind = cindex.CursorKind, cindex.TypeKind
CLASSES = (Kind.STRUCT_DECL, Kind.CLASS_DECL, Kind.CLASS_TEMPLATE)
FUNCTIONS = (Kind.FUNCTION_DECL, Kind.CXX_METHOD, Kind.CONSTRUCTOR, Kind.FUNCTION_TEMPLATE)
INTEGERS = ("CHAR_S", "CHAR_U", "SCHAR", "UCHAR", "SHORT", "USHORT", "INT", "UINT", "LONG", "ULONG",
            "LONGLONG", "ULONGLONG")
BASES = {"VOID": "void", "BOOL": "bool", "ENUM": "enum", **dict.fromkeys(INTEGERS, "integer")}
EVALUATED_AS_INTEGER = 1


def kind_of(node: Any) -> Any:
    """Of a cursor or a type. The library has more kinds than its binding knows."""
    try:
        return node.kind
    except ValueError:
        return None


def within(cursor: Any) -> Iterator[Any]:
    waiting = [cursor]
    while waiting:
        yield (node := waiting.pop())
        waiting += reversed(list(node.get_children()))


def constant(cursor: Any) -> Optional[int]:
    library = cindex.conf.lib
    library.clang_Cursor_Evaluate.argtypes = [cindex.Cursor]
    library.clang_Cursor_Evaluate.restype = ctypes.c_void_p
    result = ctypes.c_void_p(library.clang_Cursor_Evaluate(cursor))
    if not result or library.clang_EvalResult_getKind(result) != EVALUATED_AS_INTEGER:
        return None
    return int(library.clang_EvalResult_getAsInt(result))


def type_of(given: Any) -> dict[str, object]:
    inner, stars = given.get_canonical(), 0
    is_reference = kind_of(inner) == TypeKind.LVALUEREFERENCE
    if is_reference or kind_of(inner) == TypeKind.RVALUEREFERENCE:
        inner = inner.get_pointee()
    while kind_of(inner) == TypeKind.POINTER:
        inner, stars = inner.get_pointee(), stars + 1
    name = inner.spelling.removeprefix("const ").removeprefix("volatile ")
    base = BASES.get(getattr(kind_of(inner), "name", ""), "other")
    if base == "other" and not name.endswith(")"):
        base = "parameter" if name.startswith("type-parameter") else "record"
    return {"spelling": given.get_canonical().spelling, "name": name, "base": base, "stars": stars,
            "bits": 8 * inner.get_size() if base == "integer" else 64,
            "is_reference": is_reference, "is_const": inner.is_const_qualified()}


def parameter(cursor: Any) -> dict[str, object]:
    is_type = kind_of(cursor) == Kind.TEMPLATE_TYPE_PARAMETER
    return {"name": cursor.spelling, "type": None if is_type else type_of(cursor.type),
            "has_default": any(token.spelling in ("=", "...") for token in cursor.get_tokens())}


def full_name(cursor: Any) -> str:
    names = []
    while cursor is not None and kind_of(cursor) != Kind.TRANSLATION_UNIT:
        names += [cursor.spelling] * (kind_of(cursor) in (*CLASSES, *FUNCTIONS, Kind.NAMESPACE))
        cursor = cursor.semantic_parent
    return "::".join(filter(None, reversed(names)))


def mentions(nodes: list[Any]) -> list[str]:
    return sorted({full_name(node.referenced) for node in nodes
                   if kind_of(node) in (Kind.TYPE_REF, Kind.TEMPLATE_REF) and node.referenced})


def is_global(cursor: Any) -> bool:
    variable = cursor.referenced if kind_of(cursor) == Kind.DECL_REF_EXPR else None
    return bool(variable and kind_of(variable) == Kind.VAR_DECL
                and variable.linkage == cindex.LinkageKind.EXTERNAL)


def callee(call: Any) -> str:
    """In a template, the compiler may not know yet which function it is."""
    function = next(call.get_children(), None)
    if call.spelling or function is None or kind_of(function) != Kind.MEMBER_REF_EXPR:
        return str(call.spelling)
    return "".join([token.spelling for token in function.get_tokens()][-1:])


def steps(nodes: list[Any]) -> Iterator[dict[str, object]]:
    for node in nodes:
        if kind_of(node) == Kind.CALL_EXPR and (name := callee(node)):
            arguments = list(node.get_arguments())
            yield {"name": name, "constants": list(map(constant, arguments)),
                   "words": [word.spelling for each in arguments for word in each.get_tokens()]}
        elif kind_of(node) == Kind.BINARY_OPERATOR and len(sides := list(node.get_children())) == 2:
            if is_global(sides[0]) and type_of(sides[0].type)["base"] == "integer":
                yield {"name": sides[0].spelling, "constants": [constant(sides[1])],
                       "assigned": sides[0].type.get_canonical().spelling}


def switches(nodes: list[Any]) -> Iterator[str]:
    for node in nodes:
        if kind_of(node) == Kind.SWITCH_STMT:
            yield next(node.get_children()).spelling
        elif kind_of(node) == Kind.BINARY_OPERATOR and len(sides := list(node.get_children())) == 2:
            if sides[0].spelling and constant(sides[1]) and any(
                    token.spelling in ("==", "!=") for token in node.get_tokens()):
                yield sides[0].spelling


def function(cursor: Any) -> dict[str, object]:
    nodes, parent = list(within(cursor)), cursor.semantic_parent
    returned = (child for node in nodes if kind_of(node) == Kind.RETURN_STMT
                for child in node.get_children())
    name = "new" if kind_of(cursor) == Kind.CONSTRUCTOR else cursor.spelling
    return {"name": name, "scope": full_name(parent), "is_member": kind_of(parent) in CLASSES,
            "file": cursor.location.file.name, "result": type_of(cursor.result_type),
            "parameters": [parameter(child) for child in cursor.get_children()
                           if kind_of(child) == Kind.PARM_DECL],
            "is_public": cursor.canonical.access_specifier.name not in ("PRIVATE", "PROTECTED"),
            "is_defined": any(kind_of(node) == Kind.COMPOUND_STMT for node in nodes),
            "returns": sorted({value for value in map(constant, returned) if value is not None}),
            "throws": any(kind_of(node) == Kind.CXX_THROW_EXPR for node in nodes),
            "steps": list(steps(nodes)), "mentions": mentions(nodes),
            "switches": list(switches(nodes))}


def a_class(cursor: Any) -> dict[str, object]:
    children = list(cursor.get_children())
    kinds = (Kind.TEMPLATE_TYPE_PARAMETER, Kind.TEMPLATE_NON_TYPE_PARAMETER)
    return {"name": full_name(cursor), "file": cursor.location.file.name,
            "parameters": [parameter(child) for child in children if kind_of(child) in kinds],
            "bases": mentions([node for child in children for node in within(child)
                               if kind_of(child) == Kind.CXX_BASE_SPECIFIER]),
            "mentions": mentions([node for child in children for node in within(child)
                                  if kind_of(child) == Kind.FIELD_DECL])}


def collect(parent: Any, files: set[str], found: dict[str, list[object]]) -> None:
    for cursor in parent.get_children():
        kind, file = kind_of(cursor), cursor.location.file
        if not file or os.path.abspath(file.name) not in files:
            continue
        if kind in FUNCTIONS:
            found["functions"].append(function(cursor))
        elif kind in CLASSES and kind_of(parent) not in CLASSES and cursor.is_definition():
            found["classes"].append(a_class(cursor))
            collect(cursor, files, found)
        elif kind in (Kind.NAMESPACE, Kind.UNEXPOSED_DECL, Kind.LINKAGE_SPEC):
            collect(cursor, files, found)


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        request = json.load(file)
    index = cindex.Index.create()
    with open(request["answer"], "w", encoding="utf-8") as answer:
        for source, flags in request["sources"]:
            found: dict[str, list[object]] = {"functions": [], "classes": []}
            with contextlib.suppress(cindex.TranslationUnitLoadError, UnicodeError):
                collect(index.parse(source, flags).cursor, set(request["files"]), found)
            print(json.dumps(found), file=answer)


if __name__ == "__main__":
    main()
