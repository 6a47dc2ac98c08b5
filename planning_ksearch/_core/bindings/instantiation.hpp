// Turns the bindings of a schema into ground actions. The stub says what the arguments are.
//
// The GIL is held throughout, because the atoms are looked up in Python's tables, and Python instantiates the compound
// parts of the schema.
#pragma once

#include <tuple>

#include "bindings/common.hpp"
#include "grounding/actions.hpp"

namespace ksearch::grounding {

template <class Items, class Convert>
nb::object tuple_of(const Items& items, Convert convert) {
    nb::object tuple = nb::steal(PyTuple_New(static_cast<Py_ssize_t>(items.size())));
    if (!tuple.is_valid()) throw nb::python_error();
    Py_ssize_t index = 0;
    for (const auto& item : items) PyTuple_SetItem(tuple.ptr(), index++, convert(item).release().ptr());
    return tuple;
}

using Places = std::vector<std::size_t>;
// The table of a predicate's atoms, the places of the arguments, and whether the literal is positive.
using PlainLiteral = std::tuple<nb::dict, Places, bool>;
// The places that a Python function reads, and that function.
using CompoundPart = std::tuple<Places, nb::object>;

void instantiate(Actions& actions, const nb::list& rows, const nb::tuple& constants, std::uint32_t first_label,
                 const std::vector<PlainLiteral>& required, const std::vector<PlainLiteral>& effects,
                 const std::optional<CompoundPart>& condition, const std::vector<CompoundPart>& conditional,
                 const CompoundPart& cost, nb::handle budget);

}  // namespace ksearch::grounding
