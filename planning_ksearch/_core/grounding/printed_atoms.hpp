// Reads and sorts the atoms that clingo prints, such as `(action_a0(o12,o3),atom_p1)`. An object is `o` and its number.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace ksearch::grounding {

// The atoms of one predicate. Their arguments lie back to back.
struct Relation {
    std::size_t size = 0;
    std::vector<std::uint32_t> objects;

    [[nodiscard]] std::size_t arity() const { return size == 0 ? 0 : objects.size() / size; }
};

using Relations = std::map<std::string, Relation, std::less<>>;

void read_printed_atoms(std::string_view text, Relations& relations);
void sort_rows(Relation& relation);

}  // namespace ksearch::grounding
