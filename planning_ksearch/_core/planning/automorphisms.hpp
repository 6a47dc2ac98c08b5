// Generators of the automorphism group of a coloured graph, by individualisation and refinement (McKay, 1981).
//
// The vertices are kept in an ordered partition. Refining it splits cells until the vertices of each cell have the same
// edges into every cell, and depends on the graph's structure alone. The first path gives one vertex after another a
// cell of its own, until every vertex has one. Then, from the last of those vertices to the first, the search tries
// each other vertex of the same cell in its place. If the rest of the path can be repeated from there, the two
// partitions differ by an automorphism.
//
// Every generator is checked against the edges, so giving up early or a collision of hashes can only lose generators.
// Low vertices are always tried first. Interchangeable vertices therefore get swaps of neighbours as their generators,
// which is what orbit search needs to sort them.
#pragma once

#include <vector>

#include "base/budget.hpp"
#include "base/types.hpp"

namespace ksearch {

struct ColouredEdge {
    std::uint32_t source;
    std::uint32_t target;
    std::uint32_t colour;
};

// Each generator lists the image of every vertex. The search stops with those that it has when there are
// `max_generators`, or when it has spent `max_work`. No edge may be given twice.
std::vector<std::vector<std::uint32_t>> find_automorphisms(const std::vector<std::uint32_t>& colours,
                                                           const std::vector<ColouredEdge>& edges,
                                                           std::size_t max_generators, Work max_work);

}  // namespace ksearch
