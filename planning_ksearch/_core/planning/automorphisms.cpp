#include "planning/automorphisms.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "planning/vertex_partition.hpp"

namespace ksearch {
namespace {

class AutomorphismSearch {
  public:
    using Vertex = std::uint32_t;
    using Permutation = std::vector<Vertex>;

    AutomorphismSearch(const std::vector<std::uint32_t>& colours, const std::vector<ColouredEdge>& edges)
        : neighbours_(colours.size()), partition_(colours), orbit_(colours.size()) {
        announce_allocation(4 * edges.size() * sizeof(Neighbour));
        for (const auto& [source, target, colour] : edges) {
            neighbours_.at(source).push_back({target, 2 * colour});
            neighbours_.at(target).push_back({source, 2 * colour + 1});
            spend(10);
        }
        for (std::vector<Neighbour>& list : neighbours_) {
            std::ranges::sort(list);
            spend(static_cast<Work>(30 * list.size()));
        }
        std::iota(orbit_.begin(), orbit_.end(), 0);
    }

    std::vector<Permutation> run(std::size_t max_generators, Work max_work) {
        // One hard pair of vertices must leave work for the others.
        constexpr Work kLeastAttempts = 16;
        partition_.refine(neighbours_);
        const Work until = spent() + max_work;
        std::vector<Permutation> generators;
        if (!follow_first_path(until)) return generators;
        for (std::size_t depth = path_.size(); depth-- > 0;) {
            const Level& level = path_[depth];
            partition_.undo_to(level.splits);
            // The generators so far fix the path above this level, so it is enough to try one vertex of each orbit.
            for (const Vertex other : candidates(level)) {
                if (generators.size() == max_generators || spent() >= until) return generators;
                if (other == level.vertex || lowest_in_orbit(other) != other) continue;
                if (auto found = repeat_path(depth, other, std::min(until, spent() + max_work / kLeastAttempts))) {
                    join_orbits(*found);
                    generators.push_back(std::move(*found));
                }
                partition_.undo_to(level.splits);
            }
        }
        return generators;
    }

  private:
    // A step of the first path.
    struct Level {
        Vertex vertex;
        std::uint32_t cell;  // that it was taken from
        std::size_t splits;  // of the partition before the step
        Word trace;          // of the refinement after it
    };

    bool follow_first_path(Work until) {
        for (Vertex vertex = 0; vertex < neighbours_.size(); ++vertex) {
            const std::uint32_t cell = partition_.cell_of(vertex);
            if (partition_.members(cell).size() == 1) continue;
            if (spent() >= until) return false;
            const std::size_t splits = partition_.splits();
            partition_.individualise(vertex);
            path_.push_back({vertex, cell, splits, partition_.refine(neighbours_)});
        }
        first_order_ = partition_.order();
        return true;
    }

    [[nodiscard]] std::vector<Vertex> candidates(const Level& level) const {
        const std::span<const Vertex> members = partition_.members(level.cell);
        std::vector<Vertex> sorted(members.begin(), members.end());
        std::ranges::sort(sorted);
        spend(static_cast<Work>(20 * sorted.size()));
        return sorted;
    }

    // The lowest vertex from `least` on that can take the step, or kNone.
    [[nodiscard]] Vertex next_candidate(const Level& level, Vertex least) const {
        Vertex lowest = kNone;
        for (const Vertex vertex : partition_.members(level.cell)) {
            if (vertex >= least) lowest = std::min(lowest, vertex);
        }
        spend(static_cast<Work>(10 + partition_.members(level.cell).size()));
        return lowest;
    }

    // A depth-first search for an automorphism that fixes the path above `top`, and maps its vertex there to `image`.
    std::optional<Permutation> repeat_path(std::size_t top, Vertex image, Work until) {
        std::vector<Vertex> chosen{image};
        while (spent() < until) {
            const std::size_t depth = top + chosen.size() - 1;
            partition_.undo_to(path_[depth].splits);
            partition_.individualise(chosen.back());
            const bool is_last = depth + 1 == path_.size();
            const std::size_t splits = is_last ? first_splits() : path_[depth + 1].splits;
            if (partition_.refine(neighbours_) == path_[depth].trace && partition_.splits() == splits) {
                if (auto found = permutation(); found && keeps_edges(*found)) return found;
                if (!is_last && can_take(path_[depth + 1])) {
                    chosen.push_back(next_candidate(path_[depth + 1], 0));
                    continue;
                }
            }
            for (;; chosen.pop_back()) {
                if (chosen.size() == 1) return std::nullopt;
                const Level& level = path_[top + chosen.size() - 1];
                partition_.undo_to(level.splits);
                chosen.back() = next_candidate(level, chosen.back() + 1);
                if (chosen.back() != kNone) break;
            }
        }
        return std::nullopt;
    }

    // At the end of the first path, every vertex has a cell of its own.
    [[nodiscard]] std::size_t first_splits() const { return first_order_.size() - 1; }

    // Whether the level's cell exists and has several vertices. Equal traces imply this, unless their hashes collide.
    [[nodiscard]] bool can_take(const Level& level) const {
        return partition_.cell_of(partition_.order()[level.cell]) == level.cell &&
               partition_.members(level.cell).size() > 1;
    }

    // Maps the first path's partition to this one. The path need not be at its end: once every larger cell has the same
    // members in both, those can stay where they are (Darga, Sakallah and Markov, 2008).
    [[nodiscard]] std::optional<Permutation> permutation() const {
        spend(static_cast<Work>(3 * first_order_.size()));
        Permutation image(first_order_.size());
        for (std::size_t place = 0; place < image.size(); ++place) {
            const Vertex from = first_order_[place];
            const Vertex to = partition_.order()[place];
            const bool alone = partition_.members(partition_.cell_of(to)).size() == 1;
            if (!alone && partition_.cell_of(from) != partition_.cell_of(to)) return std::nullopt;
            image[from] = alone ? to : from;
        }
        return image;
    }

    [[nodiscard]] bool keeps_edges(const Permutation& image) const {
        for (Vertex vertex = 0; vertex < image.size(); ++vertex) {
            if (image[vertex] == vertex) continue;
            spend(static_cast<Work>(30 * neighbours_[vertex].size()));
            for (const auto& [other, colour] : neighbours_[vertex]) {
                if (!std::ranges::binary_search(neighbours_[image[vertex]], Neighbour{image[other], colour})) {
                    return false;
                }
            }
        }
        return true;
    }

    Vertex lowest_in_orbit(Vertex vertex) {
        while (orbit_[vertex] != vertex) vertex = orbit_[vertex] = orbit_[orbit_[vertex]];
        return vertex;
    }

    void join_orbits(const Permutation& image) {
        for (Vertex vertex = 0; vertex < image.size(); ++vertex) {
            const Vertex a = lowest_in_orbit(vertex);
            const Vertex b = lowest_in_orbit(image[vertex]);
            orbit_[std::max(a, b)] = std::min(a, b);
        }
        spend(static_cast<Work>(5 * image.size()));
    }

    Neighbours neighbours_;
    VertexPartition partition_;
    std::vector<Level> path_;
    std::vector<Vertex> first_order_;  // of the partition at the end of the first path
    std::vector<Vertex> orbit_;        // a union-find forest whose roots are the lowest vertices
};

}  // namespace

std::vector<std::vector<std::uint32_t>> find_automorphisms(const std::vector<std::uint32_t>& colours,
                                                           const std::vector<ColouredEdge>& edges,
                                                           std::size_t max_generators, Work max_work) {
    return AutomorphismSearch(colours, edges).run(max_generators, max_work);
}

}  // namespace ksearch
