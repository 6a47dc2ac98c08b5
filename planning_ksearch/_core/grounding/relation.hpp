// Tables of objects, such as the atoms of a predicate or the bindings of a schema. An object is known by its number.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>

#include "base/array.hpp"

namespace ksearch::grounding {

using Object = std::uint32_t;

// Its rows are distinct, and lie back to back.
struct Relation {
    std::size_t size = 0;
    Array<Object> objects;

    [[nodiscard]] std::size_t arity() const { return size == 0 ? 0 : objects.size() / size; }
};

void sort_rows(Relation& relation);

using NamedRelations = std::map<std::string, Relation, std::less<>>;

// Reads the atoms that clingo prints, such as `(atom_p0(o12,o3),atom_p1)`. An object is `o` and its number.
void read_printed_atoms(std::string_view text, NamedRelations& relations);

}  // namespace ksearch::grounding
